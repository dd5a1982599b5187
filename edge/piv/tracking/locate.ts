/** The order in which one frame's patches are looked for. */
import type { Guess, Pass } from './pass.js';
import type { Patch } from './patch.js';
import { apartPx, carried, type Pose } from './pose.js';
import { searchFar, searchNear } from './seeds.js';

/** A pilot that misses its forecast by more than this corrects the forecasts around it. */
const SURPRISE_PX = 0.2;

/** A few patches that are matched first, and each patch's own among them. */
export interface Pilots {
  pilots: Patch[];
  pilotOf: Int32Array;
}

/** Looks where each pilot should be, and then where it was. False if most are in neither place: the frame has jumped. */
export function matchPilots(pass: Pass, { pilots }: Pilots, forecasts: Pose[]): boolean {
  pass.attempt(pilots.map((patch) => ({ patch, pose: forecasts[patch.index] })));
  const standing = pilots.map((patch) => ({ patch, pose: patch.last }));
  pass.attempt(standing.filter((guess) => !pass.isSure(guess.patch) && pass.isNew(guess)));
  const live = pilots.filter(({ wasTracked }) => wasTracked);
  return live.filter((patch) => pass.isTracked(patch)).length > live.length / 2;
}

export function searchAfterJump(pass: Pass, { pilots }: Pilots, round: number): void {
  const { patches } = pass.lattice;
  if (searchNear(pass, pilots.length < 32 ? patches : pilots, 64, round).length < 2) searchFar(pass, patches);
}

/** Each patch from its forecast, the rest from their neighbours, and a few of what is then left by a search. */
export function matchAll(
  pass: Pass,
  { pilots, pilotOf }: Pilots,
  forecasts: Pose[],
  jumped: boolean,
  round: number,
): void {
  const { patches, grid } = pass.lattice;
  const surprised = new Set(
    pilots.filter((pilot) => {
      const missPx = apartPx(forecasts[pilot.index], pass.matches[pilot.index].pose, grid.patchPx);
      return pilot.wasTracked && pass.isTracked(pilot) && missPx > SURPRISE_PX;
    }),
  );
  const guesses: Guess[] = [];
  for (const patch of patches) {
    const pilot = patches[pilotOf[patch.index]];
    if (pilot === patch || pass.isSure(patch) || (jumped && !pass.isTracked(pilot))) continue;
    let pose = forecasts[patch.index];
    if (surprised.has(pilot)) pose = carried(pose, forecasts[pilot.index], pass.matches[pilot.index].pose);
    guesses.push({ patch, pose });
  }
  pass.attempt(guesses);
  const doubtful = (): Patch[] => patches.filter((patch) => !pass.isSure(patch));
  pass.propagate(doubtful());
  const most = Math.max(16, Math.ceil(pilots.length / 2));
  if (searchNear(pass, doubtful(), most, round).length > 0) pass.propagate(doubtful());
}
