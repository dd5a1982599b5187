/** Decides which patches to match in parts, and whether to believe the outcome. */
import { GRAINS, MIN_PARTED_PX, REFERENCE_NORM, TRACKED } from './layout.js';
import type { Pass } from './pass.js';
import { holdsGlare, isUnmatched, type Patch } from './patch.js';

/** Glare or a shadow outweighs the texture, which then seems to have few grains. */
const MARRED_SHARE_OF_GRAINS = 0.4;
/** A misfit this many times the usual one is looked into, and parts must cut it by as much to be preferred. */
const SUSPECT_GROWTH = 1.5;
/** A correlation that falls this far in one frame, for no reason that parts can show, is not believed. */
const SUDDEN_FALL = 0.15;

function median(values: number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** Glare stands still while the soil moves under it, so a plain match of such a reference would stand still too. */
function findMarred(pass: Pass): void {
  const { engine, matches } = pass;
  const grainsOf = ({ index }: Patch): number => engine.floats[engine.recordOf(index) + GRAINS];
  const isBurnt = ({ index }: Patch): boolean => holdsGlare(engine, engine.recordOf(index));
  const fresh = pass.lattice.patches.filter((patch) => patch.isMarred === null && grainsOf(patch) > 0);
  if (fresh.length === 0) return;
  const least =
    MARRED_SHARE_OF_GRAINS * median(pass.lattice.patches.map(grainsOf).filter((grains) => grains > 0));
  for (const patch of fresh) patch.isMarred = grainsOf(patch) < least || isBurnt(patch);
  const marred = fresh.filter(({ isMarred }) => isMarred);
  const plain = marred.map((patch) => pass.forget(patch));
  pass.propagate(marred);
  pass.attempt(
    marred.map((patch, i) => ({ patch, pose: plain[i].pose })).filter(({ patch }) => !pass.isTracked(patch)),
  );
  marred.forEach((patch, i) => {
    if (pass.isTracked(patch) || isBurnt(patch)) patch.bestZncc = patch.lastZncc = 0;
    else {
      // It is only coarse, with too little in each block.
      patch.isMarred = false;
      matches[patch.index] = plain[i];
    }
  });
}

export function mendInParts(pass: Pass): void {
  const { engine, matches, lattice } = pass;
  if (lattice.grid.patchPx < MIN_PARTED_PX) return;
  findMarred(pass);
  const plainly = lattice.patches.filter(({ isMarred }) => !isMarred);
  const tracked = plainly.filter((patch) => pass.isTracked(patch));
  const misfitOf = ({ index }: Patch): number => 1 - matches[index].zncc;
  const varianceOf = ({ index }: Patch): number =>
    engine.floats[engine.recordOf(index) + REFERENCE_NORM] ** 2;
  const typicalMisfit = median(tracked.map(misfitOf));
  const typicalNoise = median(tracked.map((patch) => misfitOf(patch) * varianceOf(patch)));
  // A patch of little contrast correlates less under the same noise.
  const likelyMisfit = (patch: Patch): number => Math.max(typicalMisfit, typicalNoise / varianceOf(patch));
  const suspects = tracked.filter(
    (patch) => misfitOf(patch) > SUSPECT_GROWTH * (patch.usualMisfit || likelyMisfit(patch)) + 0.01,
  );
  const unmatched = plainly.filter(({ index }) => isUnmatched(matches[index]));
  const doubtful = [...suspects, ...unmatched];
  const plain = doubtful.map((patch) => pass.forget(patch));
  pass.inParts = true;
  pass.attempt(suspects.map((patch, i) => ({ patch, pose: plain[i].pose })));
  pass.propagate(doubtful.filter((patch) => !pass.isTracked(patch)));
  pass.inParts = false;

  doubtful.forEach((patch, i) => {
    const [whole, parts] = [plain[i], matches[patch.index]];
    const expectedZncc = Math.min(patch.lastZncc || 1, 1 - likelyMisfit(patch));
    const mended = parts.state === TRACKED;
    if (whole.state !== TRACKED) {
      if (!mended || parts.zncc < expectedZncc - SUDDEN_FALL) matches[patch.index] = whole;
    } else if (
      mended ? SUSPECT_GROWTH * (1 - parts.zncc) > 1 - whole.zncc : whole.zncc > expectedZncc - SUDDEN_FALL
    ) {
      matches[patch.index] = whole;
      patch.usualMisfit = 1 - whole.zncc;
    } else if (!mended) parts.zncc = whole.zncc;
  });
}
