/** Repeatable noise for made-up records: each call gives a normal deviate of unit standard deviation. */
export function gaussian(seed: number) {
  let state = (seed * 2654435761) >>> 0;
  const uniform = () => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) + 0.5) / 2 ** 32;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}
