import { expect, test } from 'vitest';
import {
  compareGroups,
  compressionIndex,
  dryDensityMgM3,
  estimateG0Kpa,
  fitG0Factor,
  fitShansep,
  isHumified,
  kishida,
  meanInterval,
  organicContentPct,
  shansepExponent,
  shansepStrengthKpa,
  summariseGroup,
  voidRatio,
  WEHLING,
} from '../index.js';
import { fisherProbability, studentProbability, studentQuantile } from './distributions.js';

test('organic content from loss on ignition', () => {
  expect([70, 85.4, 94].map((loss) => organicContentPct(loss).toFixed(1))).toEqual(['68.8', '84.8', '93.8']);
});

test('index values', () => {
  expect(dryDensityMgM3(1.02, 500)).toBeCloseTo(0.17, 9);
  expect(voidRatio(1.5, 0.15)).toBeCloseTo(9, 9);
  expect(compressionIndex(0.51, 9)).toBeCloseTo(5.1, 9);
  expect([7, 8, 10].map(isHumified)).toEqual([false, true, true]);
});

test('SHANSEP, forward and fitted', () => {
  expect(shansepStrengthKpa({ ratio: 0.58, exponent: 0.76 }, 1.6, 27)).toBeCloseTo(22.383, 3);
  expect(shansepExponent(5.7, 1)).toBeCloseTo(0.825, 3);
  const ocrs = [1, 1.3, 1.6, 2.5];
  const fit = fitShansep(
    ocrs,
    ocrs.map((ocr) => 0.58 * ocr ** 0.76),
  )!;
  expect([fit.ratio, fit.exponent].map((value) => value.toFixed(6))).toEqual(['0.580000', '0.760000']);
  expect(fitShansep([1.5, 1.51, 1.52], [0.7, 0.8, 0.75])).toBeNull();
});

test.each([
  [69, '62.90', '0.9649', '0.7621'],
  [92, '56.35', '0.9867', '0.7856'],
])("Kishida's constants at an organic content of %d %%", (organicPct, ...expected) => {
  const { a, n, m } = kishida(organicPct);
  expect([a.toFixed(2), n.toFixed(4), m.toFixed(4)]).toEqual(expected);
});

test("Wehling's estimate, and A fitted to measured moduli", () => {
  expect(estimateG0Kpa(WEHLING, 101.325 / 4, 2)).toBeCloseTo(101.325 * 75.7 * 0.25 ** 0.87 * 2 ** 0.65, 6);
  const specimens = [7, 13, 27].map((effectiveStressKpa) => ({
    effectiveStressKpa,
    ocr: 1.5,
    organicContentPct: 92,
    g0Kpa: 101.325 * 38.65 * (effectiveStressKpa / 101.325) ** 0.9867 * 1.5 ** 0.7856,
  }));
  expect(fitG0Factor(specimens)).toBeCloseTo(38.65, 1);
});

test('the distributions agree with printed tables', () => {
  expect(studentQuantile(0.95, 12)).toBeCloseTo(1.7823, 4);
  expect(studentQuantile(0.975, 1)).toBeCloseTo(12.706, 3);
  expect(studentProbability(-2.75, 74)).toBeCloseTo(0.004, 3);
  expect(fisherProbability(3.3258, 5, 10)).toBeCloseTo(0.95, 4);
});

test.each([
  ['water content', 485, 46.75, 556, 17.29, -2.76],
  ['loss on ignition', 81.85, 6.22, 86.14, 1.33, -1.83],
  ['void ratio', 8.16, 0.776, 9.01, 0.288, -1.99],
])("the pooled t of %s follows from the paper's Table 4", (_, mean1, interval1, mean2, interval2, t) => {
  const group = (count: number, mean: number, interval: number) => ({
    count,
    mean,
    standardDeviation: interval / meanInterval({ count, mean, standardDeviation: 1 }),
  });
  expect(compareGroups(group(13, mean1, interval1), group(63, mean2, interval2))!.student.t).toBeCloseTo(
    t,
    2,
  );
});

test("Welch's test takes over where the variances differ", () => {
  const comparison = compareGroups(summariseGroup([0, 10, 20, NaN]), summariseGroup([1, 2, 3]))!;
  expect(comparison).toMatchObject({ f: 100, test: 'welch', differs: false });
  expect(comparison.fP).toBeCloseTo(2 / 101, 9);
  expect(comparison.welch.t).toBeCloseTo(8 / Math.sqrt(101 / 3), 9);
  expect(comparison.welch.degrees).toBeCloseTo((2 * 101 ** 2) / 10001, 9);
  expect(compareGroups(summariseGroup([1]), summariseGroup([1, 2]))).toBeNull();
  expect(compareGroups(summariseGroup([1, 1]), summariseGroup([2, 2]))).toBeNull();
});
