/** Decides which patches to match in parts, and whether to believe the outcome. */
import { GRAINS, LOW_CORRELATION, MIN_PARTED_PX, REFERENCE_NORM, TRACKED } from './layout.js';
import type { Pass } from './pass.js';
import { holdsGlare, isUnmatched, type Match, type Patch } from './patch.js';

/** Glare or a shadow outweighs the texture, which then seems to have few grains. */
const MARRED_SHARE_OF_GRAINS = 0.4;
/** A misfit this many times the usual one is looked into. */
const SUSPECT_GROWTH = 1.5;
const CLEAR_CUT = 4;
/** A patch counts as partly covered while leaving blocks out gains this much correlation. */
const COVERED_GAIN = 0.1;
/** A correlation this far below the patch's best and the frame's is believed only if both matches agree. */
const MOST_FALL = 0.15;
const AGREEMENT_PX = 0.5;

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

function isSound({ zncc }: Match, soundZncc: number): boolean {
  return 1 - zncc < SUSPECT_GROWTH * (1 - soundZncc) + 0.005;
}

/** Parts are less precise, so they must explain the misfit: most of it, or all that a sound match would not have. */
function choose(whole: Match, parts: Match, soundZncc: number, leastZncc: number): Match {
  const mended = parts.state === TRACKED && parts.zncc >= leastZncc;
  if (whole.state !== TRACKED) return mended ? parts : whole;
  const cut = (1 - whole.zncc) / (1 - parts.zncc);
  if (mended && cut > (isSound(parts, soundZncc) ? SUSPECT_GROWTH : CLEAR_CUT)) return parts;
  const borneOut =
    parts.state === TRACKED &&
    Math.hypot(parts.pose.x - whole.pose.x, parts.pose.y - whole.pose.y) < AGREEMENT_PX;
  return whole.zncc >= leastZncc || borneOut ? whole : { ...whole, state: LOW_CORRELATION };
}

export function mendInParts(pass: Pass): void {
  const { engine, matches, lattice } = pass;
  const canPart = lattice.grid.patchPx >= MIN_PARTED_PX;
  if (canPart) findMarred(pass);
  const plainly = lattice.patches.filter(({ isMarred }) => !isMarred);
  const tracked = plainly.filter((patch) => pass.isTracked(patch));
  const misfitOf = ({ index }: Patch): number => 1 - matches[index].zncc;
  const varianceOf = ({ index }: Patch): number =>
    engine.floats[engine.recordOf(index) + REFERENCE_NORM] ** 2;
  const typicalMisfit = median(tracked.map(misfitOf));
  const typicalNoise = median(tracked.map((patch) => misfitOf(patch) * varianceOf(patch)));
  // A patch of little contrast correlates less under the same noise.
  const likelyMisfit = (patch: Patch): number => Math.max(typicalMisfit, typicalNoise / varianceOf(patch));
  const soundZncc = (patch: Patch): number => patch.bestZncc || 1 - likelyMisfit(patch);
  const leastZncc = (patch: Patch): number => Math.min(soundZncc(patch), 1 - likelyMisfit(patch)) - MOST_FALL;
  const suspects = tracked.filter((patch) => {
    const hasGrown = misfitOf(patch) > SUSPECT_GROWTH * (patch.usualMisfit || likelyMisfit(patch)) + 0.01;
    return hasGrown || matches[patch.index].zncc < leastZncc(patch);
  });
  for (const patch of tracked)
    patch.isCovered &&= matches[patch.index].zncc < soundZncc(patch) - COVERED_GAIN;
  if (!canPart) {
    for (const patch of suspects) {
      if (patch.bestZncc > 0 && matches[patch.index].zncc < leastZncc(patch))
        matches[patch.index].state = LOW_CORRELATION;
    }
    return;
  }
  const doubtful = [...suspects, ...plainly.filter(({ index }) => isUnmatched(matches[index]))];
  const plain = doubtful.map((patch) => pass.forget(patch));
  pass.inParts = true;
  pass.attempt(suspects.map((patch, i) => ({ patch, pose: plain[i].pose })));
  pass.propagate(doubtful.filter((patch) => !pass.isTracked(patch)));
  pass.inParts = false;
  doubtful.forEach((patch, i) => {
    const parts = matches[patch.index];
    // As more is covered, what is left can be bent to fit. Only a sound match shows that it was not.
    if (patch.isCovered && !isSound(parts, soundZncc(patch))) parts.state = LOW_CORRELATION;
    const match = (matches[patch.index] = choose(plain[i], parts, soundZncc(patch), leastZncc(patch)));
    if (match.state !== TRACKED) return;
    if (match === plain[i]) patch.usualMisfit = 1 - match.zncc;
    else patch.isCovered ||= isSound(match, soundZncc(patch)) && !(plain[i].zncc > match.zncc - COVERED_GAIN);
  });
}
