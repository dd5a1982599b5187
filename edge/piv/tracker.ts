/** Follows patches of the first image through later ones, each against its kept reference. */
import { Engine, type Stored } from './tracking/engine.js';
import { layGrid, neighboursOf, pilotsOf, type Box } from './tracking/grid.js';
import {
  LOW_CORRELATION,
  NEAR_REACH_PX,
  NO_TEXTURE,
  OUT_OF_VIEW,
  PREPARED,
  TRACKED,
  TUNED_MISFIT,
} from './tracking/layout.js';
import { isSameScene, isSofter, lookAt, type Look } from './tracking/look.js';
import { Pass, type Guess } from './tracking/pass.js';
import type { Match, Patch } from './tracking/patch.js';
import { checkImage } from './tracking/pixels.js';
import { advanced, apartPx, carried, poseAt, type Pose } from './tracking/pose.js';
import { renewReferences } from './tracking/renewal.js';
import { searchFar, searchNear } from './tracking/seeds.js';
import type { Displacements, GreyImage, PatchGrid, TrackerOptions } from './types.js';

/** One patch in this many, each way, is matched first and shows the others how the frame differs from the forecast. */
const PILOT_EVERY = 5;
const SURPRISE_PX = 0.2;
/** A frame that shows less than this share of the last one's patches is passed over. */
const LEAST_SHARE = 0.2;
/** What lasts longer than this is no passing fault, and whatever can still be tracked is. */
const MOST_SKIPS = 5;

export class Tracker {
  readonly grid: PatchGrid;
  /** Send this to each of `threads` − 1 workers, to call `assistTracker` with. Results do not depend on who helps. */
  readonly invitation: WebAssembly.Memory;
  private readonly engine: Engine;
  private readonly patches: Patch[];
  private readonly neighbours: (patch: number) => number[];
  private readonly pilots: Patch[];
  private readonly pilotOf: Int32Array;
  private readonly whole: Box;
  private readonly watched: Box;
  private lastFrame: Stored;
  private lastLook: Look;
  private frames = 0;
  private skips = 0;

  /** Throws a RangeError, in words fit for a user, if the options leave no patch. */
  constructor(first: GreyImage, options: TrackerOptions = {}) {
    checkImage(first);
    const { threads = 1 } = options;
    if (!Number.isInteger(threads) || threads < 1 || threads > 64)
      throw new RangeError(`The number of threads must be from 1 to 64, not ${threads}.`);
    const grid = (this.grid = layGrid(first.width, first.height, options));
    this.engine = new Engine(first, grid, threads);
    this.invitation = this.engine.memory;
    this.patches = Array.from(grid.x0Px, (x, index) => {
      const pose = poseAt(x, grid.y0Px[index]);
      const poses = { first: pose, last: pose, beforeLast: pose, anchor: poseAt(0, 0) };
      return { index, ...poses, wasTracked: true, bestZncc: 0, lastZncc: 0 };
    });
    this.neighbours = neighboursOf(grid);
    const { pilots, pilotOf } = pilotsOf(grid, PILOT_EVERY);
    this.pilots = pilots.map((index) => this.patches[index]);
    this.pilotOf = pilotOf;
    this.whole = { left: 0, top: 0, right: first.width - 1, bottom: first.height - 1 };
    this.watched = this.around(0);
    this.lastLook = lookAt(first, this.watched);
    this.lastFrame = this.engine.store(first, this.around(NEAR_REACH_PX), this.engine.images[0]);
    const half = (grid.patchPx - 1) / 2;
    for (const { index, first: centre } of this.patches)
      this.engine.refer(this.engine.recordOf(index), this.lastFrame, centre.x - half, centre.y - half);
  }

  /** The movement from the first image to this one. Give the images in the order taken. */
  track(image: GreyImage): Displacements {
    checkImage(image);
    const [width, height] = [this.whole.right + 1, this.whole.bottom + 1];
    if (image.width !== width || image.height !== height)
      throw new RangeError(
        `The image is ${image.width} × ${image.height} px, but the first is ${width} × ${height} px.`,
      );
    const pass = this.findPatches(image);
    const look = lookAt(image, this.watched);
    const skipped = this.faultOf(pass, look);
    if (skipped) {
      this.skips++;
      this.forgetTuning();
      return this.report(
        pass.matches.map(({ pose }) => ({ state: LOW_CORRELATION, pose, zncc: NaN })),
        skipped,
      );
    }
    const expected = this.carryLost(pass.matches);
    const frames = { last: this.lastFrame, now: pass.frame };
    renewReferences(
      this.engine,
      frames,
      this.patches,
      pass.matches,
      ({ index }) => expected[index],
      this.grid.patchPx,
    );
    this.remember(pass.matches, expected);
    [this.lastFrame, this.lastLook, this.skips] = [pass.frame, look, 0];
    this.frames++;
    return this.report(pass.matches, null);
  }

  /** The part of the image within `marginPx` of any patch. */
  private around(marginPx: number): Box {
    const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
    for (const { last } of this.patches) {
      const { x, y } = this.extentOf(last);
      box.left = Math.min(box.left, last.x - x);
      box.right = Math.max(box.right, last.x + x);
      box.top = Math.min(box.top, last.y - y);
      box.bottom = Math.max(box.bottom, last.y + y);
    }
    return {
      left: Math.max(0, Math.floor(box.left - marginPx)),
      top: Math.max(0, Math.floor(box.top - marginPx)),
      right: Math.min(this.whole.right, Math.ceil(box.right + marginPx)),
      bottom: Math.min(this.whole.bottom, Math.ceil(box.bottom + marginPx)),
    };
  }

  private extentOf({ a, b, c, d }: Pose): { x: number; y: number } {
    const half = (this.grid.patchPx - 1) / 2;
    return { x: half * (Math.abs(a) + Math.abs(b)), y: half * (Math.abs(c) + Math.abs(d)) };
  }

  private findPatches(image: GreyImage): Pass {
    const { engine, patches, pilots, grid } = this;
    const address = engine.images[1 + (this.frames % 2)];
    const window = this.around(NEAR_REACH_PX);
    const pass = new Pass(
      engine,
      engine.load(image, window, address),
      patches,
      this.neighbours,
      grid.patchPx,
    );
    const forecasts = patches.map(({ last, beforeLast }) => advanced(last, beforeLast, last, 1 + this.skips));
    pass.attempt(pilots.map((patch) => ({ patch, pose: forecasts[patch.index] })));
    const standing = pilots.map((patch) => ({ patch, pose: patch.last }));
    pass.attempt(standing.filter((guess) => !pass.isSure(guess.patch) && pass.isNew(guess)));

    const live = pilots.filter(({ wasTracked }) => wasTracked);
    const jumped = live.filter((patch) => pass.isTracked(patch)).length <= live.length / 2;
    if (jumped) {
      if (Object.values(window).join() !== Object.values(this.whole).join())
        pass.frame = engine.load(image, this.whole, address);
      const found = searchNear(pass, pilots.length < 32 ? patches : pilots, 64, this.frames);
      if (found.length < 2) searchFar(pass, patches);
    }
    const guesses: Guess[] = [];
    for (const patch of patches) {
      const pilot = patches[this.pilotOf[patch.index]];
      if (pilot === patch || pass.isSure(patch) || (jumped && !pass.isTracked(pilot))) continue;
      const [forecast, found] = [forecasts[pilot.index], pass.matches[pilot.index].pose];
      const surprised =
        pass.isTracked(pilot) && pilot.wasTracked && apartPx(forecast, found, grid.patchPx) > SURPRISE_PX;
      guesses.push({
        patch,
        pose: surprised ? carried(forecasts[patch.index], forecast, found) : forecasts[patch.index],
      });
    }
    pass.attempt(guesses);
    const doubtful = (): Patch[] => patches.filter((patch) => !pass.isSure(patch));
    pass.propagate(doubtful());
    const most = Math.max(16, Math.ceil(pilots.length / 2));
    if (searchNear(pass, doubtful(), most, this.frames + this.skips).length > 0) pass.propagate(doubtful());
    pass.dropStrays();
    return pass;
  }

  private faultOf({ matches }: Pass, look: Look): Displacements['skipped'] {
    let [expected, found, fallen] = [0, 0, 0];
    for (const { index, wasTracked, lastZncc } of this.patches) {
      const { state, zncc } = matches[index];
      if (!wasTracked || state === OUT_OF_VIEW || state === NO_TEXTURE) continue;
      expected++;
      if (state === TRACKED) found++;
      if (state !== TRACKED || zncc < (lastZncc || 0.97) - 0.02) fallen++;
    }
    if (this.skips >= MOST_SKIPS && found > LEAST_SHARE ** 2 * expected) return null;
    const hidden = found < LEAST_SHARE * expected;
    if (
      isSofter(look, this.lastLook) &&
      fallen > expected / 2 &&
      (!hidden || isSameScene(look, this.lastLook))
    )
      return 'blurred';
    return hidden ? 'blocked' : null;
  }

  /** A bad frame has taught the kernel the wrong noise level. */
  private forgetTuning(): void {
    for (const { index } of this.patches) {
      const record = this.engine.recordOf(index);
      this.engine.floats[record + PREPARED] = this.engine.floats[record + TUNED_MISFIT] = 0;
    }
  }

  /** Each patch's pose, with the lost ones moved as their nearest tracked neighbour moved. */
  private carryLost(matches: Match[]): Pose[] {
    const { patches } = this;
    const poses = matches.map(({ state, pose }, index) => (state === TRACKED ? pose : patches[index].last));
    const guideOf = Int32Array.from(matches, ({ state }, index) =>
      state === TRACKED && patches[index].wasTracked ? index : -1,
    );
    let front = patches.filter(({ index }) => matches[index].state !== TRACKED).map(({ index }) => index);
    while (front.length > 0) {
      const reached = front.flatMap((index) => {
        const beside =
          guideOf[index] < 0 ? this.neighbours(index).find((other) => guideOf[other] >= 0) : undefined;
        return beside === undefined ? [] : [{ index, guide: guideOf[beside] }];
      });
      for (const { index, guide } of reached) {
        guideOf[index] = guide;
        if (matches[index].state !== TRACKED)
          poses[index] = advanced(patches[index].last, patches[guide].last, poses[guide]);
      }
      front = [...new Set(reached.flatMap(({ index }) => this.neighbours(index)))].filter(
        (index) => guideOf[index] < 0,
      );
    }
    return poses;
  }

  private remember(matches: Match[], expected: Pose[]): void {
    for (const patch of this.patches) {
      const match = matches[patch.index];
      const tracked = match.state === TRACKED;
      const pose = tracked ? match.pose : expected[patch.index];
      // A patch that was found again has no speed to go by.
      patch.beforeLast =
        tracked && !patch.wasTracked ? pose : advanced(pose, pose, patch.last, 1 / (1 + this.skips));
      patch.last = pose;
      patch.wasTracked = tracked;
      if (tracked) {
        patch.lastZncc = match.zncc;
        patch.bestZncc = Math.max(patch.bestZncc, match.zncc);
      } else if (match.state !== NO_TEXTURE) {
        const { x, y } = this.extentOf(pose);
        const room = Math.min(
          pose.x - x,
          pose.y - y,
          this.whole.right - pose.x - x,
          this.whole.bottom - pose.y - y,
        );
        if (room < -1) match.state = OUT_OF_VIEW;
      }
    }
  }

  private report(matches: Match[], skipped: Displacements['skipped']): Displacements {
    const [uPx, vPx, ux, uy, vx, vy, zncc] = Array.from({ length: 7 }, () =>
      new Float64Array(matches.length).fill(NaN),
    );
    const state = new Uint8Array(matches.length);
    matches.forEach((match, i) => {
      state[i] = match.state;
      zncc[i] = match.zncc;
      if (match.state !== TRACKED) return;
      const { x, y, a, b, c, d } = match.pose;
      uPx[i] = x - this.grid.x0Px[i];
      vPx[i] = y - this.grid.y0Px[i];
      ux[i] = a - 1;
      uy[i] = b;
      vx[i] = c;
      vy[i] = d - 1;
    });
    return { uPx, vPx, ux, uy, vx, vy, zncc, state, skipped };
  }
}
