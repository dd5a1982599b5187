import { describe, expect, it } from 'vitest';
import { asPath, modelTest, withNoise } from '../../../test/support/peat-paths.js';
import { failurePoints, porePressureParameter, secantShearModulusKpa } from './failure.js';

const undrained = modelTest('undrained', [{ deviatoricStrain: 0.3 }], undefined, {}, 3000);

/** An undrained path at p′ = 50 kPa, with q as a function of the engineering strain. */
function curve(qOf: (strain: number) => number, toStrain = 0.25) {
  const strains = Array.from({ length: 501 }, (_, row) => (toStrain * row) / 500);
  return asPath(
    strains.map((strain) => ({
      pKpa: 50,
      qKpa: qOf(strain),
      volumetricStrain: 0,
      deviatoricStrain: -Math.log(1 - strain),
    })),
  );
}

describe('failure criteria', () => {
  it('finds a = 0 at the critical stress ratio, with and without noise', () => {
    expect(failurePoints(asPath(undrained), true).zero_a!.stressRatio).toBeCloseTo(1.75, 2);
    for (const seed of [1, 2, 3])
      expect(
        Math.abs(failurePoints(asPath(withNoise(undrained, seed, 0.5)), true).zero_a!.stressRatio! - 1.75),
      ).toBeLessThan(0.06);
  });

  it('finds no a = 0 where p′ only falls', () => {
    expect(failurePoints(asPath(withNoise(undrained.slice(0, 400), 1)), true).zero_a).toBeNull();
  });

  it('reads stated strains as engineering strains, and never beyond the record', () => {
    const points = failurePoints(
      curve((strain) => 400 * strain, 0.15),
      true,
    );
    expect(points.strain_5_pct!.qKpa).toBeCloseTo(20, 6);
    expect(points.strain_15_pct!.qKpa).toBeCloseTo(60, 6);
    expect(points.strain_20_pct).toBeNull();
  });

  it('finds the start of linear hardening, and none on a plateau or after a peak', () => {
    const bilinear = (slope: number) =>
      curve((strain) => Math.min(1000 * strain, 40 + slope * (strain - 0.04)));
    expect(Math.abs(failurePoints(bilinear(80), true).linear_hardening!.axialStrain - 0.04)).toBeLessThan(
      0.002,
    );
    expect(failurePoints(bilinear(0), true).linear_hardening).toBeNull();
    expect(failurePoints(bilinear(-50), true).linear_hardening).toBeNull();
    expect(failurePoints(bilinear(0), true).largest_deviator!.axialStrain).toBeCloseTo(0.04, 6);
  });

  it('works in extension', () => {
    const { largest_deviator: peak, strain_5_pct: at5 } = failurePoints(
      curve((strain) => Math.max(600 * strain, -300 / 7), -0.2),
      true,
    );
    expect(peak!.frictionDeg).toBeCloseTo(30, 6);
    expect(at5!.qKpa).toBeCloseTo(-30, 6);
  });

  it('gives the secant shear modulus', () => {
    expect(secantShearModulusKpa(asPath(undrained), 0.02)).toBeCloseTo(20.503 / 0.06, 1);
    expect(secantShearModulusKpa(asPath(undrained), 0.5)).toBeNull();
  });
});

describe('the pore pressure parameter', () => {
  it('stays near the true slope on data whose neighbouring readings differ by noise alone', () => {
    const a = porePressureParameter(asPath(withNoise(undrained, 1, 0.5)));
    const errors = Array.from(a.slice(1, -1), (value, at) => {
      const [before, after] = [undrained[at], undrained[at + 2]];
      return value + (after.pKpa - before.pKpa) / (after.qKpa - before.qKpa);
    }).filter(Number.isFinite);
    expect(errors.length).toBeGreaterThan(2000);
    expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(0.04);
  });

  it('gives none where q stands still', () => {
    expect(porePressureParameter(curve((strain) => Math.min(1000 * strain, 40)))[400]).toBeNaN();
  });
});
