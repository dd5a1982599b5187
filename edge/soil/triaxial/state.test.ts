import { describe, expect, it } from 'vitest';
import { fitEnvelope, mohrCircle } from './envelope.js';
import {
  correctedAreaMm2,
  deviatoricStrain,
  failureRatio,
  frictionAngleDeg,
  jakyAngleDeg,
  jakyK0,
  lateralStressRatio,
  naturalStrain,
  sleeveCorrectionKpa,
} from './state.js';

describe('triaxial stresses and strains', () => {
  it.each([
    [1.75, 42.64],
    [2.2, 53.6],
    [2.4, 59.0],
    [-6 / 7, 30],
  ])('gives η = %f a friction angle of %f°', (ratio, angle) => {
    expect(frictionAngleDeg(ratio)).toBeCloseTo(angle, 2);
  });

  it('gives no angle at or beyond the tension cut-off', () => {
    expect([3, 3.2, -1.5, NaN].map(frictionAngleDeg)).toEqual([null, null, null, null]);
  });

  it("follows Jaky's rule both ways, to the failure ratio and not the K₀ path's own", () => {
    expect(jakyK0(43)).toBeCloseTo(0.318, 3);
    expect(jakyAngleDeg(0.33)).toBeCloseTo(42.07, 2);
    expect(failureRatio(jakyAngleDeg(0.33)!)).toBeCloseTo(1.725, 3);
    expect(lateralStressRatio(1.21)).toBeCloseTo(0.33, 3);
    expect(jakyAngleDeg(1.2)).toBeNull();
  });

  it('takes natural strains, and the area of the cylinder of equal volume', () => {
    const [axial, volumetric] = [naturalStrain(0.25), naturalStrain(0.1)];
    expect(deviatoricStrain(axial, volumetric)).toBeCloseTo(Math.log(4 / 3) - Math.log(10 / 9) / 3, 12);
    expect(correctedAreaMm2(1000, axial, volumetric)).toBeCloseTo((1000 * 0.9) / 0.75, 9);
  });

  it('takes off the force in the membrane and the side drains, over the area', () => {
    const [perimeterMm, areaMm2] = [Math.PI * 50, Math.PI * 625];
    const membrane = { modulusKpa: 1400, thicknessMm: 0.3 };
    expect(sleeveCorrectionKpa({ membrane }, 50, 0.1)).toBeCloseTo(
      (1400 * 0.1 * 0.3 * perimeterMm) / areaMm2,
      9,
    );
    const filterPaper = { loadNPerMm: 0.19, coverage: 0.5 };
    const fullKpa = (1000 * 0.19 * 0.5 * perimeterMm) / areaMm2;
    expect(sleeveCorrectionKpa({ filterPaper }, 50, 0.1)).toBeCloseTo(fullKpa, 9);
    expect(sleeveCorrectionKpa({ filterPaper }, 50, 0.01)).toBeCloseTo(fullKpa / 2, 9);
  });
});

describe('the envelope', () => {
  /** At φ′ = 30°, σ′1 = 3 σ′3 + 2√3 c′. */
  const atFailure = (radialKpa: number, cohesionKpa: number) => {
    const qKpa = 2 * radialKpa + 2 * Math.sqrt(3) * cohesionKpa;
    return mohrCircle(radialKpa + qKpa / 3, qKpa);
  };

  it('finds cohesion and friction', () => {
    const envelope = fitEnvelope([20, 50, 100].map((radial) => atFailure(radial, 8)))!;
    expect(envelope.cohesionKpa).toBeCloseTo(8, 9);
    expect(envelope.frictionDeg).toBeCloseTo(30, 9);
    expect(fitEnvelope([atFailure(50, 0)], false)!.frictionDeg).toBeCloseTo(30, 9);
  });

  it('gives no cohesion from tests at one stress', () => {
    expect(fitEnvelope([atFailure(50, 8), atFailure(51, 9)])).toBeNull();
    expect(fitEnvelope([], false)).toBeNull();
  });
});
