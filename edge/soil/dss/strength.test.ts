import { expect, test } from 'vitest';
import { APPARATUS_PRESETS } from '../apparatus.js';
import { findPeak, peakStrength, sideWallKpa, strengthAtStrain } from './index.js';

const strainPct = Float64Array.from({ length: 401 }, (_, row) => row / 10);
const curveOf = (stress) => ({
  strainPct,
  stressKpa: strainPct.map(stress),
  displacementMm: strainPct.map((pct) => pct / 5),
});
const hump = (pct) => 4 - (pct - 25) ** 2 / 200;
const apparatus = APPARATUS_PRESETS['boylan-long-2008'];

test.each([
  ['peak', hump, 25],
  ['rising', (pct) => pct / 10, 40],
  ['plateau', (pct) => Math.min(pct, 12), 12],
  ['spike', (pct) => (pct === 10 ? 9 : hump(pct)), 10],
])('a %s is called so, at the first of its largest readings', (shape, stress, atPct) => {
  expect(peakStrength(curveOf(stress))).toMatchObject({ shape, strainPct: atPct });
});

test('a sharp peak in a sparse record is no spike', () => {
  expect(findPeak([0, 5, 10, 15, 20, 25, 30], [0, 2, 3, 3.6, 4, 3.5, 3.1])!.shape).toBe('peak');
});

test('the fall in stress as the carriage returns makes no peak', () => {
  expect(findPeak([0, 1, 2, 3, 4, 3, 2, 1], [0, 1, 2, 3, 4, 2, 0, -1])!.shape).toBe('rising');
});

test('nor does the relaxation once it has stopped', () => {
  expect(findPeak([0, 1, 2, 3, 4, 4.001, 4.001, 4.001], [0, 1, 2, 3, 4, 3.99, 3.5, 3])!.shape).toBe('rising');
});

test('missing readings are passed over, and a curve of none has no peak', () => {
  expect(findPeak([0, 1, 2, 3], [1, NaN, 3, 2])!.row).toBe(2);
  expect(findPeak([0, 1], [NaN, NaN])).toBeNull();
});

test('side-wall friction holds only under 5 kPa and beyond 4 mm', () => {
  expect(sideWallKpa({ apparatus, consolidationKpa: 4.3 }, 4.1)).toBe(0.5);
  expect(sideWallKpa({ apparatus, consolidationKpa: 4.3 }, 3.9)).toBeNull();
  expect(sideWallKpa({ apparatus, consolidationKpa: 5.1 }, 6)).toBeNull();
  expect(sideWallKpa({ consolidationKpa: 4.3 }, 6)).toBe(0);
});

test('a strength at a stated strain is interpolated, and never extrapolated', () => {
  const curve = curveOf((pct) => pct / 10);
  const strength = strengthAtStrain(curve, 30.05, { apparatus, consolidationKpa: 4 })!;
  expect(strength.strengthKpa).toBeCloseTo(2.505, 9);
  expect(strength.strengthRatio).toBeCloseTo(2.505 / 4, 9);
  expect(strengthAtStrain(curve, 41)).toBeNull();
});
