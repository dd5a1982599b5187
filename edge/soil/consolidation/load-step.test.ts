import { expect, test } from 'vitest';
import { gaussian } from '../../../test/support/noise.js';
import { degreeOfConsolidation } from '../../../test/support/terzaghi.js';
import { analyseLoadStep } from './load-step.js';

// cv = 2 m²/yr over 10 mm: T = 1 at 1578 s.
const UNIT_TIME_S = (0.01 ** 2 / 2) * 365.25 * 86400;
const BY_HAND_S = [0, 6, 15, 30, 60, 120, 240, 480, 900, 1800, 3600, 7200, 14400, 28800, 86400];
const logged = (untilS: number, count = 2000) =>
  Array.from({ length: count }, (_, i) => (i * untilS) / count);

function settlement(timeS: number[], { creepMm = 0, noiseMm = 0, seed = 1 } = {}) {
  const noise = gaussian(seed);
  return timeS.map((t) => {
    const creep = creepMm * Math.log10(Math.max(1, t / UNIT_TIME_S));
    return (t > 0 ? 0.1 : 0) + degreeOfConsolidation(t / UNIT_TIME_S) + creep + noiseMm * noise();
  });
}

test.each([
  ['read by hand', BY_HAND_S, {}],
  ['logged with noise', logged(20000), { noiseMm: 0.003 }],
  ['with creep', logged(86400, 20000), { creepMm: 0.1 }],
])("gives Terzaghi's cv back when %s", (_, timeS, options) => {
  const step = analyseLoadStep(timeS, settlement(timeS, options), 10);
  expect(Math.abs(step.rootTime!.cvM2Yr! / 2 - 1)).toBeLessThan(0.06);
  expect(Math.abs(step.logTime!.cvM2Yr! / 2 - 1)).toBeLessThan(0.06);
  expect(step.rootTime!.d0Mm).toBeCloseTo(0.1, 1.5);
  expect(step.endOfPrimaryS! / UNIT_TIME_S).toBeCloseTo(1.1, 0.5);
});

test('reads a falling dial the same', () => {
  const rising = analyseLoadStep(BY_HAND_S, settlement(BY_HAND_S), 10);
  const falling = analyseLoadStep(
    BY_HAND_S,
    settlement(BY_HAND_S).map((mm) => 12 - mm),
    10,
  );
  expect(falling.logTime!.cvM2Yr).toBeCloseTo(rising.logTime!.cvM2Yr!, 6);
  expect(falling.rootTime!.d100Mm).toBeCloseTo(12 - rising.rootTime!.d100Mm, 6);
});

test('never calls primary consolidation over while it goes on, whatever the noise', () => {
  for (let seed = 1; seed <= 20; seed++) {
    for (const timeFactor of [0.005, 0.02, 0.1, 0.3, 0.6, 0.9]) {
      const timeS = logged(timeFactor * UNIT_TIME_S, Math.ceil(timeFactor * UNIT_TIME_S));
      const step = analyseLoadStep(timeS, settlement(timeS, { noiseMm: 0.001 * seed, seed }), 10);
      expect(step.endOfPrimaryS, `seed ${seed}, T ${timeFactor}`).toBeNull();
      expect(step.warnings).not.toEqual([]);
    }
  }
});

test.each([
  ['nothing', [], []],
  ['a still specimen', BY_HAND_S, BY_HAND_S.map(() => 1)],
  ['creep alone', BY_HAND_S, BY_HAND_S.map((t) => Math.log10(1 + t))],
])('gives no cv for %s', (_, timeS, settlementMm) => {
  expect(analyseLoadStep(timeS, settlementMm, 10)).toMatchObject({ rootTime: null, logTime: null });
});
