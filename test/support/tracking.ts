/** One small bed of sand, for the tracker's tests. */
import { expect } from 'vitest';
import { errorsOf, exposed, retouched, SAND, slid, texture, type Texture } from './textures.js';
import { PATCH_STATES, Tracker, type Displacements, type TrackerOptions } from '../../edge/piv/index.js';

export const [WIDTH, HEIGHT] = [480, 360];
export const sand = texture(WIDTH, HEIGHT);
export const other = texture(WIDTH, HEIGHT, SAND, 2);
export const moved = (uPx: number, vPx = 0, source = sand) => slid(source, () => uPx, vPx);
export const start = (options?: TrackerOptions, first = sand) => new Tracker(exposed(first, 0), options);
export const stateOf = ({ state }: Displacements, patch: number) => PATCH_STATES[state[patch]];

/** The share of the patches that stay in view which are tracked, and the errors of all that are. */
export function score(
  { grid }: Tracker,
  result: Displacements,
  truth: (x: number, y: number) => number[],
  reachPx = 31,
) {
  const inView = [...grid.x0Px.keys()].filter((patch) => {
    const [u, v] = truth(grid.x0Px[patch], grid.y0Px[patch]);
    const [x, y] = [grid.x0Px[patch] + u, grid.y0Px[patch] + v];
    return Math.min(x, y, WIDTH - 1 - x, HEIGHT - 1 - y) >= reachPx;
  });
  expect(inView.length).toBeGreaterThan(10);
  return {
    ...errorsOf(grid, result, truth),
    share: inView.filter((patch) => result.state[patch] === 0).length / inView.length,
  };
}

export function covered(source: Texture, isCovered: (x: number, y: number) => boolean) {
  return retouched(source, (level, x, y) => (isCovered(x, y) ? other.data[y * WIDTH + x] : level));
}
