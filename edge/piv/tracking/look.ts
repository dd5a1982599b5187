/** A quick look at a whole frame, to tell a blurred one from a sharp one and from a blocked one. */
import type { GreyImage } from '../types.js';
import type { Box } from './grid.js';

export interface Look {
  /** Along x and along y: the energy of fine detail over that of coarser detail. */
  sharpness: [number, number];
  /** Mean grey in coarse cells. */
  thumbnail: Float64Array;
}

const CELLS = 12;
const SAMPLES_PER_CELL_SIDE = 16;
const COARSE_PX = 4;

export function lookAt({ data, width }: GreyImage, box: Box): Look {
  const samples = CELLS * SAMPLES_PER_CELL_SIDE;
  const place = (i: number, low: number, high: number): number =>
    Math.floor(low + COARSE_PX + (i * (high - low - 2 * COARSE_PX)) / samples);
  const thumbnail = new Float64Array(CELLS * CELLS);
  let [fineX, fineY, coarseX, coarseY] = [0, 0, 0, 0];
  for (let row = 0; row < samples; row++) {
    const start = place(row, box.top, box.bottom) * width;
    for (let column = 0; column < samples; column++) {
      const at = start + place(column, box.left, box.right);
      fineX += (data[at + 1] - data[at - 1]) ** 2;
      fineY += (data[at + width] - data[at - width]) ** 2;
      coarseX += (data[at + COARSE_PX] - data[at - COARSE_PX]) ** 2;
      coarseY += (data[at + COARSE_PX * width] - data[at - COARSE_PX * width]) ** 2;
      thumbnail[
        Math.floor(row / SAMPLES_PER_CELL_SIDE) * CELLS + Math.floor(column / SAMPLES_PER_CELL_SIDE)
      ] += data[at];
    }
  }
  return { sharpness: [fineX / coarseX, fineY / coarseY], thumbnail };
}

export function isSofter(now: Look, before: Look): boolean {
  return now.sharpness.some((value, axis) => value < 0.6 * before.sharpness[axis]);
}

/** Whether the same things are in view, however soft. */
export function isSameScene(now: Look, before: Look): boolean {
  const [p, q] = [now, before].map(({ thumbnail }) => {
    const mean = thumbnail.reduce((sum, level) => sum + level) / thumbnail.length;
    return thumbnail.map((level) => level - mean);
  });
  const dot = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, value, i) => sum + value * b[i], 0);
  return dot(p, q) > 0.5 * Math.sqrt(dot(p, p) * dot(q, q));
}
