import { expect, test } from 'vitest';
import {
  binMeans,
  extent,
  findMinimum,
  findRoot,
  fitLine,
  fitProportion,
  indexOfMax,
  interpolate,
  intersect,
  median,
  movingMean,
  noiseLevel,
} from './index.js';
import { gaussian } from '../../../test/support/noise.js';

test("fits the first of Anscombe's four sets", () => {
  const x = [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5];
  const y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
  const line = fitLine(x, y)!;
  expect(line.slope).toBeCloseTo(0.5, 3);
  expect(line.intercept).toBeCloseTo(3, 2);
  expect(line.r2).toBeCloseTo(0.667, 2);
});

test('keeps the slope far from the origin, and leaves out missing readings', () => {
  expect(fitLine([1e9, 1e9 + 1, NaN, 1e9 + 2], [0, 2, 7, 4])!.slope).toBeCloseTo(2, 9);
  expect(fitProportion([1, 2, NaN], [3, 6, 1])).toBe(3);
});

test('gives no line without two different x, and no crossing of parallels', () => {
  expect(fitLine([1, 1], [1, 2])).toBeNull();
  expect(fitLine([], [])).toBeNull();
  expect(intersect({ slope: 1, intercept: 0 }, { slope: 1, intercept: 1 })).toBeNull();
  expect(intersect({ slope: 1, intercept: 0 }, { slope: -1, intercept: 4 })).toEqual({ x: 2, y: 2 });
});

test('summarises and interpolates, but does not extrapolate', () => {
  const values = [1, NaN, 9, 3, 9];
  expect([median(values), indexOfMax(values), extent(values)]).toEqual([6, 2, { min: 1, max: 9 }]);
  expect(interpolate([4, 2, 0], [10, 20, 40], 1)).toBe(30);
  expect(interpolate([4, 2, 0], [10, 20, 40], 5)).toBeNull();
  expect([...movingMean([0, 3, 0, 3], 1)]).toEqual([0, 1, 2, 3]);
  expect(binMeans([1.2, 0.5, 1.8], [2, 7, 4], 1)).toEqual({ x: [0.5, 1.5], y: [7, 3] });
});

test('measures the noise on a large sine', () => {
  const noise = gaussian(1);
  const values = Array.from({ length: 4000 }, (_, i) => 10 * Math.sin(i / 20) + 0.1 * noise());
  expect(noiseLevel(values)).toBeCloseTo(0.1, 1.8);
});

test('finds roots and minima', () => {
  expect(findRoot((x) => x * x - 2, 0, 2)).toBeCloseTo(Math.SQRT2, 12);
  expect(findRoot((x) => x * x + 2, 0, 2)).toBeNull();
  for (const at of [0.01, 1, 4.9]) expect(findMinimum((x) => (x - at) ** 2, 0, 5)).toBeCloseTo(at, 6);
});
