/** Student's t and Fisher's F distributions, through the incomplete beta function. */
import { findRoot } from '../fitting/index.js';

/** Stirling's series, after stepping up to where it is exact to rounding. */
function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5) - 1 / (1680 * x ** 7);
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series;
}

/** The regularised incomplete beta function, by its hypergeometric series on the side where that converges fast. */
function incompleteBeta(x: number, a: number, b: number): number {
  if (x <= 0) return 0;
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  let [term, sum] = [1, 1];
  for (let n = 0; term > 1e-16 * sum; n++) sum += term *= (x * (a + b + n)) / (a + 1 + n);
  const logFront = a * Math.log(x) + b * Math.log(1 - x) + logGamma(a + b) - logGamma(a) - logGamma(b);
  return (Math.exp(logFront) * sum) / a;
}

/** P(T < t) */
export function studentProbability(t: number, degrees: number): number {
  const tail = incompleteBeta(degrees / (degrees + t * t), degrees / 2, 0.5) / 2;
  return t > 0 ? 1 - tail : tail;
}

export function studentQuantile(probability: number, degrees: number): number {
  return findRoot((t) => studentProbability(t, degrees) - probability, -1e6, 1e6) ?? NaN;
}

/** P(F < f) */
export function fisherProbability(f: number, topDegrees: number, bottomDegrees: number): number {
  return incompleteBeta(
    1 - bottomDegrees / (topDegrees * f + bottomDegrees),
    topDegrees / 2,
    bottomDegrees / 2,
  );
}
