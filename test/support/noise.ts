/** Repeatable chance: each call gives a number between 0 and 1. */
export function uniform(seed: number) {
  let state = (seed * 2654435761) >>> 0;
  return () => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) + 0.5) / 2 ** 32;
}

/** Repeatable noise for made-up records: each call gives a normal deviate of unit standard deviation. */
export function gaussian(seed: number) {
  const next = uniform(seed);
  return () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next());
}
