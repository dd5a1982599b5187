import { expect, test } from 'vitest';
import { benderTrace, decay, sweep } from '../../../test/support/wave-records.js';
import { analyseBender, type BenderAnalysis } from './bender.js';
import {
  analyseFreeVibration,
  analyseSweep,
  columnVelocityMS,
  fixedFreeFactor,
  freeFreeFactor,
  shearModulusKpa,
  specimenInertiaKgM2,
} from './resonant-column.js';

const analysed = (options: Parameters<typeof benderTrace>[0]) =>
  analyseBender(benderTrace(options)) as BenderAnalysis;

test.each([
  ['a clean trace', {}],
  ['cross-talk 50 times the arrival', { crossTalk: 50 }],
  ['a capacitive leak and an opposed copy', { crossTalk: -20, leak: 30 }],
  ['cross-talk that rings on', { ringing: 8 }],
  ['cross-talk that dies away slowly', { tail: 8 }],
  ['noise and drift', { noise: 0.15, drift: 3, crossTalk: 5 }],
  ['a reversed receiver', { arrival: -1, crossTalk: 5 }],
  ['a near-field swing', { nearField: 0.25 }],
  ['an early arrival', { travelS: 0.0012, crossTalk: 10 }],
])('all three methods find the travel time with %s', (_, options: Parameters<typeof benderTrace>[0]) => {
  const { travelTimeS, sourceFrequencyHz } = analysed(options);
  for (const time of Object.values(travelTimeS))
    expect(Math.abs(time! - (options?.travelS ?? 0.003))).toBeLessThan(25e-6);
  expect(sourceFrequencyHz! / 2000).toBeCloseTo(1, 1);
});

test.each([1, 2, 3])('cross-talk and noise alone give no travel time (seed %d)', (seed) => {
  const { travelTimeS, warnings } = analysed({
    arrival: 0,
    crossTalk: 5,
    leak: 5,
    ringing: 4 * (seed - 1),
    seed,
  });
  expect(Object.values(travelTimeS)).toEqual([null, null, null]);
  expect(warnings.join()).toContain('no wave stands out');
});

test('warns of a smaller swing before the arrival', () => {
  expect(analysed({ nearField: -0.15 }).warnings.join()).toContain('A smaller swing');
  expect(analysed({}).warnings).toEqual([]);
});

test('pairs the same lobes of a tapered burst', () => {
  const burst = (timeS: number) =>
    Math.exp(-2 * (2000 * timeS - 1.5) ** 2) * Math.sin(4000 * Math.PI * timeS);
  const { timeS } = benderTrace();
  const trace = {
    timeS,
    sent: timeS.map(burst),
    received: timeS.map((time) => burst(time - 0.003) + 4 * burst(time)),
  };
  for (const time of Object.values((analyseBender(trace) as BenderAnalysis).travelTimeS))
    expect(time).toBeCloseTo(0.003, 4);
});

test('a step gives a first arrival only, and a silent source nothing', () => {
  const trace = benderTrace();
  const { travelTimeS } = analyseBender({
    ...trace,
    sent: trace.timeS.map((time) => Number(time >= 0)),
  }) as BenderAnalysis;
  expect(travelTimeS.first_arrival).toBeCloseTo(0.003, 4);
  expect(travelTimeS.cross_correlation).toBeNull();
  expect(analyseBender({ ...trace, sent: trace.sent.map(() => 0) })).toContain('no pulse');
});

test("the paper's slowest and fastest peat, at a density of about 1.03", () => {
  expect([shearModulusKpa(1.03, 20.3) / 421, shearModulusKpa(1.03, 40.6) / 1704]).toEqual([
    expect.closeTo(1, 1),
    expect.closeTo(1, 1),
  ]);
});

test('the frequency equations of both columns', () => {
  const inertia = specimenInertiaKgM2(80, 160, 1.02);
  const factor = freeFreeFactor(inertia / 0.02, inertia / 0.5);
  expect(factor).toBeCloseTo(0.1838, 5);
  expect(shearModulusKpa(1.02, columnVelocityMS(6, 160, factor))).toBeCloseTo(1098.5, 1);
  expect(fixedFreeFactor(0.1)).toBeCloseTo(0.31105, 5);
});

test.each([0, 0.02])('half-power damping of a sweep with noise %d', (noise) => {
  const { frequencyHz, amplitude } = sweep({ noise });
  const result = analyseSweep(frequencyHz.toReversed(), amplitude.toReversed());
  expect(Math.abs(result.resonantFrequencyHz! - 50 * Math.sqrt(1 - 2 * 0.05 ** 2))).toBeLessThan(
    noise ? 0.2 : 0.05,
  );
  expect(Math.abs(result.dampingPct! - 5)).toBeLessThan(noise ? 0.3 : 0.06);
});

test('a narrow sweep gives no damping, and one beside the peak no frequency', () => {
  const narrow = sweep({ fromHz: 49, toHz: 60 });
  expect(analyseSweep(narrow.frequencyHz, narrow.amplitude)).toMatchObject({
    dampingPct: null,
    warnings: [expect.stringContaining('below the peak')],
  });
  const beside = sweep({ fromHz: 55, noise: 0.01 });
  expect(analyseSweep(beside.frequencyHz, beside.amplitude).resonantFrequencyHz).toBeNull();
});

test.each([
  {},
  { drivenCycles: 6.3, noise: 0.005 },
  { damping: 0.005, noise: 0.005 },
  { damping: 0.15, drivenCycles: 4 },
])('damping and frequency of a decay %j', (options: Parameters<typeof decay>[0]) => {
  const { timeS, response } = decay(options);
  const result = analyseFreeVibration(timeS, response)!;
  expect(result.dampingPct / 100 / (options?.damping ?? 0.05)).toBeCloseTo(1, 1);
  expect(Math.abs(result.naturalFrequencyHz - 50)).toBeLessThan(0.3);
});

test('steady vibration gives no damping', () => {
  const { timeS, response } = decay({ damping: 0, noise: 0.01 });
  expect(analyseFreeVibration(timeS, response)).toBeNull();
});
