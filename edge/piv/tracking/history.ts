/** Carries what one frame has shown over to the next. */
import type { Box } from './grid.js';
import { NO_TEXTURE, OUT_OF_VIEW, TRACKED } from './layout.js';
import type { Pass } from './pass.js';
import { advanced, type Pose } from './pose.js';
import { boxAround, roomWithin } from './view.js';

/** Each patch's pose, with the lost ones moved as their nearest tracked neighbour moved. */
export function expectedPoses({ lattice: { patches, neighbours }, matches }: Pass): Pose[] {
  const poses = matches.map(({ state, pose }, index) => (state === TRACKED ? pose : patches[index].last));
  const guideOf = matches.map(({ state }, index) =>
    state === TRACKED && patches[index].wasTracked ? index : -1,
  );
  let front = patches.filter(({ index }) => guideOf[index] < 0).map(({ index }) => index);
  while (front.length > 0) {
    const reached = front.flatMap((index) => {
      const beside = neighbours(index).find((other) => guideOf[other] >= 0);
      return beside === undefined ? [] : [{ index, guide: guideOf[beside] }];
    });
    for (const { index, guide } of reached) {
      guideOf[index] = guide;
      if (matches[index].state !== TRACKED)
        poses[index] = advanced(patches[index].last, patches[guide].last, poses[guide]);
    }
    front = [...new Set(reached.flatMap(({ index }) => neighbours(index)))].filter(
      (index) => guideOf[index] < 0,
    );
  }
  return poses;
}

/** `steps` is how many frames have passed since the last that was used. */
export function remember({ lattice, matches }: Pass, expected: Pose[], steps: number, whole: Box): void {
  for (const patch of lattice.patches) {
    const match = matches[patch.index];
    const tracked = match.state === TRACKED;
    const pose = tracked ? match.pose : expected[patch.index];
    // A patch that was found again has no speed to go by.
    if (tracked && !patch.wasTracked) patch.beforeLast = pose;
    else patch.beforeLast = steps === 1 ? patch.last : advanced(pose, pose, patch.last, 1 / steps);
    patch.last = pose;
    patch.wasTracked = tracked;
    if (tracked) {
      patch.lastZncc = match.zncc;
      patch.bestZncc = Math.max(patch.bestZncc, match.zncc);
      patch.usualMisfit = Math.min(patch.usualMisfit || 1, 1 - match.zncc);
    } else if (
      match.state !== NO_TEXTURE &&
      roomWithin(boxAround([pose], lattice.grid.patchPx), whole) < -1
    ) {
      match.state = OUT_OF_VIEW;
    }
  }
}
