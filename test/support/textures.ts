/** Made-up photographs with a known movement. They are resampled by a windowed sinc, which the tracker does not use. */
import sharp from 'sharp';
import type { Displacements, GreyImage, PatchGrid } from '../../edge/piv/index.js';
import { gaussian } from './noise.js';

export interface Texture {
  width: number;
  height: number;
  data: Float32Array;
}

export const SAND = { mean: 128, deviation: 30, grainPx: 1.5 };
export const DARK = { mean: 40, deviation: 5, grainPx: 1.5 };

/** White noise under a Gaussian blur of `grainPx`. It repeats beyond its edges. */
export function texture(width: number, height: number, look = SAND, seed = 1): Texture {
  const normal = gaussian(seed);
  let data = new Float32Array(width * height).map(normal);
  const reach = Math.ceil(3 * look.grainPx);
  const taps = Array.from({ length: 2 * reach + 1 }, (_, i) =>
    Math.exp(-(((i - reach) / look.grainPx) ** 2) / 2),
  );
  const norm = Math.hypot(...taps);
  for (const apart of [1, width]) {
    const blurred = new Float32Array(data.length);
    taps.forEach((tap, k) => {
      const [from, weight, count] = [data, tap / norm, data.length];
      for (let i = 0, at = k * apart; i < count; i++, at++)
        blurred[i] += weight * from[at < count ? at : at - count];
    });
    data = blurred;
  }
  return { width, height, data: data.map((value) => look.mean + look.deviation * value) };
}

const TAPS = 8;
const PHASES = 4096;
const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
/** A Kaiser-like window: unlike Lanczos, it shifts smooth detail by the very distance asked for. */
const WEIGHTS = Array.from({ length: PHASES + 1 }, (_, phase) => {
  const weights = Float64Array.from({ length: TAPS }, (_, tap) => {
    const x = tap - (TAPS / 2 - 1) - phase / PHASES;
    return sinc(x) * Math.exp(6.5 * (Math.sqrt(Math.max(0, 1 - (x / (TAPS / 2)) ** 2)) - 1));
  });
  const sum = weights.reduce((total, weight) => total + weight);
  return weights.map((weight) => weight / sum);
});

function wrapped(index: number, size: number) {
  return index >= 0 && index < size ? index : ((index % size) + size) % size;
}

/** Each pixel shows the texture at the place that `origin` gives for it. */
export function warped(
  { width, height, data }: Texture,
  origin: (x: number, y: number) => [number, number],
): Texture {
  const result = new Float32Array(data.length);
  for (let at = 0; at < result.length; at++) {
    const [x, y] = origin(at % width, Math.floor(at / width));
    const [column, row] = [Math.floor(x), Math.floor(y)];
    const [across, down] = [
      WEIGHTS[Math.round((x - column) * PHASES)],
      WEIGHTS[Math.round((y - row) * PHASES)],
    ];
    for (let j = 0; j < TAPS; j++) {
      const start = wrapped(row + j - 3, height) * width;
      let sum = 0;
      for (let i = 0; i < TAPS; i++) sum += across[i] * data[start + wrapped(column + i - 3, width)];
      result[at] += down[j] * sum;
    }
  }
  return { width, height, data: result };
}

/** Each row moves right by `uPx(y)`, and all move down by a whole `vPx`. Much quicker than `warped`. */
export function slid({ width, height, data }: Texture, uPx: (y: number) => number, vPx = 0): Texture {
  const result = new Float32Array(data.length);
  for (let y = 0; y < height; y++) {
    const back = -uPx(y - vPx);
    const [whole, start] = [Math.floor(back), wrapped(y - vPx, height) * width];
    const weights = WEIGHTS[Math.round((back - whole) * PHASES)];
    for (let x = 0; x < width; x++) {
      let sum = 0;
      for (let i = 0; i < TAPS; i++) sum += weights[i] * data[start + wrapped(x + whole + i - 3, width)];
      result[y * width + x] = sum;
    }
  }
  return { width, height, data: result };
}

export function retouched(source: Texture, grey: (level: number, x: number, y: number) => number): Texture {
  return {
    ...source,
    data: source.data.map((level, at) => grey(level, at % source.width, Math.floor(at / source.width))),
  };
}

const NOISE = new Float32Array(1 << 20).map(gaussian(99));

/** Eight bits, with sensor noise that differs for each `shot`. */
export function exposed(
  { width, height, data }: Texture,
  shot: number,
  noiseGrey = 2,
): GreyImage & { data: Uint8Array } {
  const levels = new Uint8ClampedArray(data.length);
  let state = Math.imul(shot + 1, 2654435761);
  for (let at = 0; at < data.length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    levels[at] = data[at] + noiseGrey * NOISE[state >>> 12];
  }
  return { width, height, data: new Uint8Array(levels.buffer) };
}

export function asSharp({ width, height, data }: GreyImage & { data: Uint8Array }) {
  return sharp(data, { raw: { width, height, channels: 1 } });
}

export function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** How far each tracked patch lies from the truth, in pixels. */
export function errorsOf(
  grid: PatchGrid,
  moved: Pick<Displacements, 'uPx' | 'vPx'>,
  truth: (x: number, y: number) => number[],
) {
  const errors = Array.from(grid.x0Px, (x, patch) => {
    const [u, v] = truth(x, grid.y0Px[patch]);
    return Math.hypot(moved.uPx[patch] - u, moved.vPx[patch] - v);
  }).filter(Number.isFinite);
  return {
    share: errors.length / grid.count,
    median: median(errors),
    worst: errors.reduce((most, error) => Math.max(most, error), 0),
    rms: Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length),
  };
}
