import { describe, expect, it } from 'vitest';
import { facePatches } from '../../test/support/patches.js';
import { strainBetween } from './strain.js';

const { grid, first, moved } = facePatches();
const turn = (x: number, y: number, angle: number): [number, number] => [
  x * Math.cos(angle) - y * Math.sin(angle) + 5,
  x * Math.sin(angle) + y * Math.cos(angle) - 3,
];

function expectEverywhere(values: Float64Array, expected: number) {
  expect(Math.max(...values.map((value) => Math.abs(value - expected)))).toBeLessThan(1e-9);
}

describe('strain', () => {
  it.each([0, 0.7])('is exact in 120 %% simple shear, turned by %s rad', (angle) => {
    const strains = strainBetween(
      grid,
      first,
      moved((x, y) => turn(x + 1.2 * y, y, angle)),
    );
    expectEverywhere(strains.shear, 1.2);
    expectEverywhere(strains.largestShear, 2 * Math.asinh(0.6));
    expectEverywhere(strains.areaLoss, 0);
  });

  it('is nil in a rigid rotation, but for the small-strain sum', () => {
    const strains = strainBetween(
      grid,
      first,
      moved((x, y) => turn(x, y, Math.PI / 3)),
    );
    for (const finite of [strains.shear, strains.largestShear, strains.areaLoss]) expectEverywhere(finite, 0);
    expectEverywhere(strains.volumetric, 1);
  });

  it('counts compression as positive', () => {
    const strains = strainBetween(
      grid,
      first,
      moved((x, y) => [0.9 * x, 0.8 * y]),
    );
    expectEverywhere(strains.volumetric, 0.3);
    expectEverywhere(strains.areaLoss, 0.28);
    expectEverywhere(strains.largestShear, Math.log(0.9 / 0.8));
  });

  it('gives nothing for lost patches, nor for a lone row between them', () => {
    const strains = strainBetween(
      grid,
      first,
      moved((x, y) => (y === 7 || y === 9 ? [NaN, NaN] : [x + 0.1 * y, y])),
    );
    const rowsWithout = new Set(first.y.filter((_, patch) => Number.isNaN(strains.shear[patch])));
    expect(rowsWithout).toEqual(new Set([7, 8, 9]));
    expectEverywhere(strains.shear.filter(Number.isFinite), 0.1);
  });
});
