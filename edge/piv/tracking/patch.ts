/** What the tracker remembers of a patch, and how it judges a match. */
import type { PatchGrid } from '../types.js';
import type { Engine, Stored } from './engine.js';
import * as at from './layout.js';
import { compose, invert, poseAt, stretchBetween, type Pose } from './pose.js';

export interface Patch {
  index: number;
  first: Pose;
  /** In the last frame and the one before. Of a lost patch, where its neighbours have carried it: only a place to look. */
  last: Pose;
  beforeLast: Pose;
  wasTracked: boolean;
  /** The pose that the patch has within its reference, from that reference's centre. */
  anchor: Pose;
  /** The best correlation that this reference has given, and the latest. Zero before the first match. */
  bestZncc: number;
  lastZncc: number;
  /** The least 1 − correlation since a match in parts last proved to be no better than the plain one. */
  usualMisfit: number;
  /** Whether glare or a shadow lies in the reference itself, so that it is always matched in parts. Null until known. */
  isMarred: boolean | null;
  /** Whether a part of it is hidden, while the rest was as it had been. */
  isCovered: boolean;
}

/** All the patches of a tracker, and who lies beside whom. */
export interface Lattice {
  grid: PatchGrid;
  patches: Patch[];
  neighbours(patch: number): number[];
}

export function startPatch(x: number, y: number, index: number): Patch {
  const first = poseAt(x, y);
  const history = {
    wasTracked: true,
    bestZncc: 0,
    lastZncc: 0,
    usualMisfit: 0,
    isMarred: null,
    isCovered: false,
  };
  return { index, first, last: first, beforeLast: first, anchor: poseAt(0, 0), ...history };
}

export interface Match {
  state: number;
  pose: Pose;
  zncc: number;
  /** The standard deviation that noise gives the position. */
  noisePx: number;
}

export function lost(pose: Pose): Match {
  return { state: at.LOW_CORRELATION, pose, zncc: NaN, noisePx: NaN };
}

/** Lost in a way that another method may mend. */
export function isUnmatched({ state }: Match): boolean {
  return state === at.LOW_CORRELATION || state === at.NOT_CONVERGED;
}

const LEAST_ZNCC = 0.5;
/** How many standard deviations a correlation must stand above chance. A search has thousands of chances. */
const LEAST_SCORE = { predicted: 3, searched: 6 };
const MOST_STRETCH = 1.6;

/** Glare climbs to white. Soil that is only overexposed keeps its dark grains, and has no such slope. */
export function holdsGlare({ floats }: Engine, record: number): boolean {
  return floats[record + at.BURNT] > (floats[record + at.RAMP] > 0.3 ? 0 : 0.4);
}

export function aim(engine: Engine, record: number, frame: Stored, anchor: Pose, pose: Pose): void {
  const { floats } = engine;
  const warp = compose(pose, invert(anchor));
  floats[record + at.WARP_X] = warp.x - frame.left;
  floats[record + at.WARP_Y] = warp.y - frame.top;
  floats[record + at.WARP_A] = warp.a;
  floats[record + at.WARP_B] = warp.b;
  floats[record + at.WARP_C] = warp.c;
  floats[record + at.WARP_D] = warp.d;
}

export function readMatch(
  engine: Engine,
  record: number,
  frame: Stored,
  anchor: Pose,
  guess: Pose,
  task: number,
): Match {
  const { floats } = engine;
  const warp = {
    x: floats[record + at.WARP_X] + frame.left,
    y: floats[record + at.WARP_Y] + frame.top,
    a: floats[record + at.WARP_A],
    b: floats[record + at.WARP_B],
    c: floats[record + at.WARP_C],
    d: floats[record + at.WARP_D],
  };
  const match = {
    state: floats[record + at.STATE],
    pose: compose(warp, anchor),
    zncc: floats[record + at.ZNCC],
    noisePx: floats[record + at.NOISE_GAIN] * Math.sqrt(1 - floats[record + at.ZNCC]),
  };
  if (match.state === at.NOT_CONVERGED && match.zncc < LEAST_ZNCC) match.state = at.LOW_CORRELATION;
  if (match.state !== at.TRACKED) return match;
  // Fisher's z, with the grains of texture as independent samples.
  const score = Math.atanh(match.zncc) * Math.sqrt(Math.max(1, floats[record + at.GRAINS] - 3));
  const leastScore =
    task === at.SEARCH ? LEAST_SCORE.searched : task === at.MATCH ? LEAST_SCORE.predicted : 0;
  if (!(match.zncc >= LEAST_ZNCC && score >= leastScore)) match.state = at.LOW_CORRELATION;
  else if (stretchBetween(guess, match.pose) > MOST_STRETCH) match.state = at.NOT_CONVERGED;
  return match;
}
