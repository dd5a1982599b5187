import { expect, test } from 'vitest';
import { shearEnvelope } from './envelope.js';
import { reduceShear } from './reduce-shear.js';

/** A curve that peaks at 20 % strain, where its vertical stress is `verticalKpa`. */
function shearTest(name: string, consolidationKpa: number, verticalKpa: number, peakKpa: number, toPct = 30) {
  const strain = Float64Array.from({ length: 10 * toPct + 1 }, (_, row) => row / 10);
  const columns = {
    shear_strain_pct: strain,
    shear_stress_kpa: strain.map((pct) => peakKpa * Math.sin((Math.PI * pct) / 40)),
    vertical_stress_kpa: strain.map(
      (pct) => consolidationKpa + ((verticalKpa - consolidationKpa) * pct) / 20,
    ),
  };
  return { name, reduction: reduceShear(columns, { consolidationKpa }) };
}

// On τ = 2 + 0.5 σ′v.
const SERIES = [shearTest('a', 10, 6, 5), shearTest('b', 20, 16, 10), shearTest('c', 40, 30, 17)];

test('the ratio is the slope through the origin, and the envelope that of the stresses at failure', () => {
  const { results, warnings } = shearEnvelope(SERIES);
  expect(results.strength_ratio).toBeCloseTo((50 + 200 + 680) / (100 + 400 + 1600), 9);
  expect(results.strength_ratio_deviation).toBeCloseTo(0.075 / Math.sqrt(3), 9);
  expect(results.cohesion_kpa).toBeCloseTo(2, 9);
  expect(results.friction_angle_deg).toBeCloseTo(26.5651, 4);
  expect(results.criteria).toContainEqual(
    expect.objectContaining({
      criterion: 'At 10 % strain',
      strength_ratio: expect.closeTo((930 / 2100) * Math.SQRT1_2, 9),
    }),
  );
  expect(warnings).toEqual([]);
});

test('a test that was ended on its way up does not pull the strength down', () => {
  const { results, warnings } = shearEnvelope([...SERIES, shearTest('short', 40, 30, 17, 6)]);
  expect(results).toMatchObject({ tests: 3, cohesion_kpa: expect.closeTo(2, 9) });
  expect(results.criteria).toContainEqual(expect.objectContaining({ criterion: 'At 5 % strain', tests: 4 }));
  expect(warnings).toEqual([expect.stringMatching(/^short is left out .* still rising/)]);
});

test('tests at one stress give a ratio and no cohesion, and no tests give nothing', () => {
  const { results, warnings } = shearEnvelope([shearTest('a', 10, 6, 5), shearTest('b', 10, 6.1, 6)]);
  expect(results).toMatchObject({
    strength_ratio: expect.closeTo(0.55, 9),
    cohesion_kpa: null,
    friction_angle_deg: null,
  });
  expect(warnings).toEqual([expect.stringContaining('clearly different stresses')]);
  expect(shearEnvelope([]).results).toMatchObject({ tests: 0, strength_ratio: null });
});
