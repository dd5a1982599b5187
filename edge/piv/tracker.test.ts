import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import {
  asSharp,
  DARK,
  errorsOf,
  exposed,
  retouched,
  SAND,
  slid,
  texture,
  warped,
  type Texture,
} from '../../test/support/textures.js';
import { longShear } from '../../test/support/long-shear.js';
import { readImage } from '../images/index.js';
import { packagePath } from '../support/paths.js';
import { PATCH_STATES, Tracker, type Displacements, type TrackerOptions } from './index.js';
import { rectangle } from './tracking/grid.js';
import { JOINED } from './tracking/layout.js';

const [WIDTH, HEIGHT] = [480, 360];
const sand = texture(WIDTH, HEIGHT);
const other = texture(WIDTH, HEIGHT, SAND, 2);
const moved = (uPx: number, vPx = 0, source = sand) => slid(source, () => uPx, vPx);
const start = (options?: TrackerOptions, first = sand) => new Tracker(exposed(first, 0), options);
const stateOf = ({ state }: Displacements, patch: number) => PATCH_STATES[state[patch]];

/** The share of the patches that stay in view which are tracked, and the errors of all that are. */
function score(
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

function covered(source: Texture, isCovered: (x: number, y: number) => boolean) {
  return retouched(source, (level, x, y) => (isCovered(x, y) ? other.data[y * WIDTH + x] : level));
}

describe('large movements', () => {
  it.each([
    [50.3, 0],
    [-35.6, 36],
    [150.25, -20],
  ])('finds a jump of %f, %f px', (u, v) => {
    const tracker = start();
    const errors = score(tracker, tracker.track(exposed(moved(u, v), 1)), () => [u, v]);
    expect(errors.share).toBe(1);
    expect(errors.worst).toBeLessThan(0.03);
  });

  it('follows a jump out of a small region, and back', () => {
    const tracker = start({
      region: [
        { x: 30, y: 90 },
        { x: 210, y: 90 },
        { x: 210, y: 270 },
        { x: 30, y: 270 },
      ],
    });
    [0.4, 60.5, 200.5, 1].forEach((u, shot) => {
      const errors = score(tracker, tracker.track(exposed(moved(u), shot + 1)), () => [u, 0]);
      expect([errors.share, errors.worst < 0.03]).toEqual([1, true]);
    });
  });

  it.each([
    ['shear', [0, 0.1, 0, 0], sand, 0.03],
    ['compression', [0, 0, 0, -0.1], sand, 0.03],
    ['extension', [0.1, 0, 0, 0.1], sand, 0.03],
    ['shear of dark soil', [0, 0.1, 0, 0], texture(WIDTH, HEIGHT, DARK), 0.15],
  ])('converges on one step of 10 per cent %s', (_name, [ux, uy, , vy], soil, mostPx) => {
    const tracker = start({}, soil);
    const image = warped(soil, (x, y) => [(x - (uy * y) / (1 + vy)) / (1 + ux), y / (1 + vy)]);
    const result = tracker.track(exposed(image, 1));
    const errors = score(tracker, result, (x, y) => [ux * x + uy * y, vy * y], 35);
    expect(errors.share).toBe(1);
    expect(errors.worst).toBeLessThan(mostPx);
    for (const [key, value] of Object.entries({ ux, uy, vx: 0, vy }))
      expect(result[key as 'ux'][20]).toBeCloseTo(value, 2);
  });

  it('finds both sides of a crack, though they move 40 px apart', () => {
    const tracker = start();
    const result = tracker.track(
      exposed(
        slid(sand, (y) => (y < 175 ? -9.5 : 30.5)),
        1,
      ),
    );
    tracker.grid.y0Px.forEach((y, patch) => {
      if (Math.abs(y - 175) > 31 && tracker.grid.x0Px[patch] < 410)
        expect(result.uPx[patch]).toBeCloseTo(y < 175 ? -9.5 : 30.5, 1);
    });
  });
});

describe('a long shear', () => {
  it.each([
    ['sand', SAND, 0.01],
    ['dark soil', DARK, 0.06],
  ])('keeps %s to the target over 40 per cent in 120 JPEG frames', async (_name, look, mostPx) => {
    const { tracker, last, truth } = await longShear(WIDTH, HEIGHT, look);
    const errors = score(tracker, last, truth, 43);
    expect(errors.share).toBe(1);
    expect(errors.median).toBeLessThan(mostPx);
  });

  it('renews its references while the texture changes into another', () => {
    const tracker = start();
    let result!: Displacements;
    for (let frame = 1; frame <= 30; frame++) {
      const angle = (frame * Math.PI) / 60;
      const mixed = retouched(
        sand,
        (level, x, y) =>
          128 + Math.cos(angle) * (level - 128) + Math.sin(angle) * (other.data[y * WIDTH + x] - 128),
      );
      result = tracker.track(exposed(moved(0.3 * frame, 0, mixed), frame));
    }
    const errors = score(tracker, result, () => [9, 0]);
    expect(errors.share).toBe(1);
    // Two unrelated textures are a little alike by chance, so blending them looks like a little movement.
    expect(errors.median).toBeLessThan(0.25);
  });

  it("gives the movement of a patch's centre where the strain is uneven", () => {
    // Uncorrected, the mean over 61 px exceeds the centre's value by 61²/12 × 0.0005 = 0.155 px.
    const uPx = (y: number) => 0.0005 * (y - 180) ** 2;
    const tracker = start();
    expect(
      score(tracker, tracker.track(exposed(slid(sand, uPx), 1)), (_x, y) => [uPx(y), 0], 36).median,
    ).toBeLessThan(0.04);
  });
});

describe('lost patches', () => {
  it('says that a patch has left the view, and finds it when it returns', () => {
    const tracker = start();
    const lastInRow = tracker.grid.columns - 1;
    const results = [40, 80, 120, 80, 40, 0.5].map((u, shot) => tracker.track(exposed(moved(u), shot + 1)));
    expect([
      stateOf(results[2], lastInRow),
      stateOf(results[2], lastInRow - 2),
      results[2].uPx[lastInRow],
    ]).toEqual(['out_of_view', 'out_of_view', NaN]);
    expect(errorsOf(tracker.grid, results[5], () => [0.5, 0])).toMatchObject({
      share: 1,
      worst: expect.closeTo(0, 1.3),
    });
  });

  it('invents nothing behind an obstacle, and finds the soil again after it', () => {
    const tracker = start();
    const hidden = (x: number, y: number) => x > 150 && x < 330 && y > 100 && y < 280;
    for (let frame = 1; frame <= 6; frame++) {
      const result = tracker.track(exposed(covered(moved(1.3 * frame), hidden), frame));
      expect(stateOf(result, tracker.grid.patchAt[5 * tracker.grid.columns + 6])).toBe('low_correlation');
      expect(errorsOf(tracker.grid, result, () => [1.3 * frame, 0]).worst).toBeLessThan(0.15);
    }
    const errors = score(tracker, tracker.track(exposed(moved(9.1), 7)), () => [9.1, 0]);
    expect([errors.share, errors.worst < 0.03]).toEqual([1, true]);
  });

  it('loses soil that creeps under something fixed, and does not take that for the soil', () => {
    const shoot = (frame: number) =>
      exposed(
        covered(moved(2 * frame), (x) => x > 220),
        frame,
      );
    const tracker = new Tracker(shoot(0), {
      patchPx: 31,
      region: rectangle({ left: 100, top: 10, right: 215, bottom: 150 }),
    });
    const results = Array.from({ length: 30 }, (_, frame) =>
      errorsOf(tracker.grid, tracker.track(shoot(frame + 1)), () => [2 * frame + 2, 0]),
    );
    expect(Math.max(...results.map(({ worst }) => worst))).toBeLessThan(0.3);
    // Three of the six columns have reached it.
    expect(results[29].share).toBe(0.5);
  });

  it.each([
    [0, 'no_texture'],
    [2, 'low_correlation'],
  ])('gives no value for a blank area with noise of %i', (noiseGrey, reason) => {
    const blank = (source: Texture) => retouched(source, (level, x) => (x < 200 ? 90 : level));
    const tracker = new Tracker(exposed(blank(sand), 0, noiseGrey));
    const result = tracker.track(exposed(moved(2, 0, blank(sand)), 1, noiseGrey));
    tracker.grid.x0Px.forEach((x, patch) => {
      if (x < 165) expect([stateOf(result, patch), result.uPx[patch]]).toEqual([reason, NaN]);
      if (x > 235) expect(result.uPx[patch]).toBeCloseTo(2, 1);
    });
  });
});

describe('bad frames and bad light', () => {
  const blurred = (source: Texture, reach: number) =>
    retouched(source, (_level, x, y) =>
      source.data
        .subarray(y * WIDTH + x, y * WIDTH + x + 2 * reach)
        .reduce((sum, each) => sum + each / (2 * reach), 0),
    );

  it.each([
    [
      'out of focus',
      'blurred',
      async () =>
        readImage(
          await asSharp(exposed(moved(2), 2))
            .blur(4)
            .png()
            .toBuffer(),
        ),
    ],
    ['shaken', 'blurred', async () => exposed(blurred(moved(2), 5), 2)],
    [
      'black',
      'blocked',
      async () =>
        exposed(
          retouched(sand, () => 0),
          2,
          0,
        ),
    ],
    ['of something else', 'blocked', async () => exposed(other, 2)],
  ])('skips a frame that is %s, and goes on', async (_name, reason, spoilt) => {
    const tracker = start();
    tracker.track(exposed(moved(1), 1));
    const result = tracker.track(await spoilt());
    expect([result.skipped, result.state.includes(0), result.uPx.some(Number.isFinite)]).toEqual([
      reason,
      false,
      false,
    ]);
    const errors = score(tracker, tracker.track(exposed(moved(3), 3)), () => [3, 0]);
    expect([errors.share, errors.worst < 0.03]).toEqual([1, true]);
  });

  it('tells blur on dark soil, where noise is the finest detail in every frame', () => {
    const dark = texture(WIDTH, HEIGHT, DARK);
    expect(start({}, dark).track(exposed(blurred(dark, 4), 1)).skipped).toBe('blurred');
  });

  it('goes on with what is left in view when an obstacle stays', () => {
    const tracker = start();
    const results = [1, 2, 3, 4, 5, 6, 7].map((frame) =>
      tracker.track(
        exposed(
          covered(moved(frame), (x) => x > 95),
          frame,
        ),
      ),
    );
    expect(results.map(({ skipped }) => skipped)).toEqual([...Array(5).fill('blocked'), null, null]);
    expect(results[6].uPx[0]).toBeCloseTo(7, 1);
  });

  it.each([
    ['dimmed to a third', (level: number) => level / 3],
    ['lit from one side', (level: number, x: number) => level * (0.4 + x / 700) + x / 20],
    [
      'half in a sharp shadow',
      (level: number, x: number, y: number) => level * (x + 0.4 * y < 300 ? 0.45 : 1),
    ],
  ])('is unharmed by a view %s', (_name, light) => {
    const tracker = start();
    const errors = score(tracker, tracker.track(exposed(retouched(moved(2.4), light), 1)), () => [2.4, 0]);
    expect(errors.share).toBe(1);
    expect(errors.worst).toBeLessThan(0.07);
  });

  it.each([
    ['passes', 4, 7],
    ['stays', 0, 99],
  ])('is unharmed by glare that %s', (_name, from, to) => {
    const glare = (level: number, x: number, y: number) =>
      level + 350 * Math.exp(-(((x - 240) / 60) ** 2) - ((y - 180) / 45) ** 2);
    const shoot = (frame: number) =>
      exposed(
        frame >= from && frame <= to ? retouched(moved(0.8 * frame), glare) : moved(0.8 * frame),
        frame,
      );
    const tracker = new Tracker(shoot(0));
    for (let frame = 1; frame <= 10; frame++) {
      const errors = score(tracker, tracker.track(shoot(frame)), () => [0.8 * frame, 0]);
      expect(errors.worst).toBeLessThan(0.12);
      expect(errors.share).toBeGreaterThanOrEqual(frame >= from && frame <= to ? 0.8 : 1);
    }
  });
});

describe('as a library', () => {
  it('takes 8 bits, 16 bits and floats, even mixed', () => {
    const deep = (source: Texture) => ({
      ...source,
      data: Uint16Array.from(source.data, (level) => 200 * Math.max(0, level)),
    });
    const forms = [
      (source: Texture) => exposed(source, 0, 0),
      deep,
      (source: Texture) => retouched(source, (level) => level / 255),
    ];
    const image = moved(0.37);
    for (const first of forms) {
      for (const second of forms) {
        const tracker = new Tracker(first(sand), { stepPx: 90 });
        const errors = errorsOf(tracker.grid, tracker.track(second(image)), () => [0.37, 0]);
        expect([errors.share, errors.worst < 0.005]).toEqual([1, true]);
      }
    }
  });

  it.each([9, 20, 31, 100, 301])('tracks patches of %i px', (patchPx) => {
    const tracker = start({ patchPx, stepPx: 25 });
    const errors = errorsOf(tracker.grid, tracker.track(exposed(moved(6.6, -3), 1)), () => [6.6, -3]);
    expect(errors.share).toBeGreaterThan(0.97);
    expect(errors.median).toBeLessThan(0.7 / patchPx);
  });

  it('gives the very same numbers when another thread assists', async () => {
    const [alone, assisted] = [start({ stepPx: 12 }), start({ stepPx: 12, threads: 2 })];
    const worker = new Worker(packagePath('dist/edge/offline/worker.js'), {
      workerData: { invitation: assisted.invitation },
    });
    await expect.poll(() => new Int32Array(assisted.invitation.buffer)[JOINED], { timeout: 200_000 }).toBe(1);
    for (const [frame, u] of [0.5, 40.2, 41].entries()) {
      const image = exposed(
        covered(moved(u), (x, y) => x + y < 200),
        frame + 1,
      );
      expect(assisted.track(image)).toEqual(alone.track(image));
    }
    await worker.terminate();
  });

  it('refuses what it cannot use, and says why', () => {
    expect(() => start({ patchPx: 4 })).toThrow(/patch size must be a whole number from 9/);
    expect(() => start({ threads: 0 })).toThrow(/threads/);
    expect(() => new Tracker({ width: 9, height: 9, data: new Uint8Array(5) })).toThrow(
      /one grey level a pixel/,
    );
    expect(() => start({}, texture(70, 70))).toThrow(/No patch of 61 px fits/);
    expect(() => start().track(exposed(texture(200, 100), 1))).toThrow(
      'is 200 × 100 px, but the first is 480 × 360 px',
    );
  });
});
