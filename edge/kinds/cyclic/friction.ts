/** Friction turns with the motion, so a correction needs the direction of each reading. */
import { extent, noiseLevel, reversals } from '../../soil/fitting/index.js';

/** 1 or -1 for each row of a displacement, and 0 before it has moved. */
export function directionsOf(displacement: Float64Array): Float64Array {
  let last = displacement.find(Number.isFinite) ?? 0;
  const filled = displacement.map((value) => (last = Number.isFinite(value) ? value : last));
  const { min, max } = extent(filled);
  const threshold = Math.max(8 * noiseLevel(filled, 0, Math.min(filled.length, 500)), (max - min) * 1e-5);
  const directions = new Float64Array(filled.length);
  const start = filled.findIndex((value) => Math.abs(value - filled[0]) > threshold);
  if (start < 0) return directions;
  let [from, direction] = [start, Math.sign(filled[start] - filled[0])];
  for (const turn of [
    ...reversals(filled.subarray(start - 1), threshold).map((row) => row + start - 1),
    filled.length - 1,
  ]) {
    directions.fill(direction, from, turn + 1);
    [from, direction] = [turn + 1, -direction];
  }
  return directions;
}

/**
 * The motion turns somewhere between two readings, and the friction jumps there, just at the peak of the loop.
 * The first reading after a turn may have been taken on either side of the jump, so it is left out.
 */
export function withoutTurns(stressKpa: Float64Array, turned: (row: number) => boolean): Float64Array {
  return stressKpa.map((stress, row) => (row > 0 && turned(row) ? NaN : stress));
}

/** For a stress that is already corrected: the friction's own jump, by twice its constant part, marks each turn. */
export function withoutJumps(
  stressKpa: Float64Array,
  frictionKpa: Float64Array,
  constantKpa: number,
): Float64Array {
  const jumped = (row: number): boolean =>
    Math.abs(Math.abs(frictionKpa[row] - frictionKpa[row - 1]) - 2 * constantKpa) < constantKpa / 2;
  return constantKpa > 0 ? withoutTurns(stressKpa, jumped) : stressKpa;
}
