import { expect, test } from 'vitest';
import { cycledPeat } from '../../test/support/cycled-peat.js';

const AMPLITUDES_PCT = [0.05, 0.1, 0.3, 1, 3, 10, 30];
const fibrous = cycledPeat('fibrous', AMPLITUDES_PCT);

test('the first cycle of each stage lies on the Nieuwolda curve', () => {
  AMPLITUDES_PCT.forEach((strainPct, stage) => {
    expect(Math.abs((fibrous[stage][0].modulus / 30) * (1 + (strainPct / 1.65) ** 0.8) - 1)).toBeLessThan(
      0.01,
    );
  });
});

test("damping and degradation are near the paper's", () => {
  expect(fibrous[0][1].dampingPct).toBeCloseTo(4.8, 0);
  expect(fibrous[6][1].dampingPct).toBeGreaterThan(20);
  expect(fibrous[6][1].dampingPct).toBeLessThan(28.3);
  expect(-Math.log10(fibrous[3][9].modulus / fibrous[3][0].modulus)).toBeCloseTo(0.011, 3);
});

test('humified peat builds up pore pressure faster from 3 % on, and neither crosses τ = σ′', () => {
  const humified = cycledPeat('humified', AMPLITUDES_PCT);
  expect(fibrous[3][9].porePressureRatio).toBeCloseTo(0.03, 1);
  expect(humified[3][9].porePressureRatio).toBeCloseTo(0.1, 1);
  expect(humified[4][9].porePressureRatio - fibrous[4][9].porePressureRatio).toBeGreaterThan(0.3);
  for (const cycle of [...fibrous, ...humified].flat()) expect(cycle.largestStressRatio).toBeLessThan(1);
});
