/**
 * Renews a patch's reference when its correlation has fallen, since each renewal adds an error that stays.
 * The last frame is tried in its place, and kept only if it mends the fall: passing glare renews nothing.
 */
import type { Engine, Stored } from './engine.js';
import { LOW_CORRELATION, NOT_CONVERGED, TRACKED } from './layout.js';
import { aim, readMatch, type Match, type Patch } from './patch.js';
import type { Pose } from './pose.js';

const FALL = 0.1;

/** `expected` says where to look for a patch that was not found. */
export function renewReferences(
  engine: Engine,
  frames: { last: Stored; now: Stored },
  patches: Patch[],
  matches: Match[],
  expected: (patch: Patch) => Pose,
  patchPx: number,
): void {
  const half = (patchPx - 1) / 2;
  const trials = patches.flatMap((patch) => {
    const { state, zncc, pose } = matches[patch.index];
    const fallen =
      state === TRACKED ? zncc < patch.bestZncc - FALL : state === LOW_CORRELATION || state === NOT_CONVERGED;
    if (!fallen || !patch.wasTracked || patch.lastZncc === 0) return [];
    const [left, top] = [Math.round(patch.last.x - half), Math.round(patch.last.y - half)];
    const record = engine.trialOf(patch.index);
    if (!engine.refer(record, frames.last, left, top)) return [];
    const anchor = { ...patch.last, x: patch.last.x - left - half, y: patch.last.y - top - half };
    const guess = state === TRACKED ? pose : expected(patch);
    aim(engine, record, frames.now, anchor, guess);
    return [{ patch, record, anchor, guess }];
  });
  engine.match(
    trials.map(({ record }) => record),
    0,
  );
  for (const { patch, record, anchor, guess } of trials) {
    const match = readMatch(engine, record, frames.now, anchor, guess, false);
    const held = matches[patch.index];
    const enough = held.state === TRACKED ? (held.zncc + patch.bestZncc) / 2 : patch.bestZncc - 2 * FALL;
    if (match.state !== TRACKED || match.zncc < enough || !engine.keepTrial(patch.index)) continue;
    matches[patch.index] = match;
    patch.anchor = anchor;
    patch.bestZncc = match.zncc;
  }
}
