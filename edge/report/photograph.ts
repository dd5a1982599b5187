/** Photographs as a browser can show them, and only from inside their run's folder. */
import { realpathSync } from 'node:fs';
import { basename, sep } from 'node:path';
import sharp, { type Sharp } from 'sharp';
import { readImage } from '../images/index.js';
import { InputError } from '../support/errors.js';

export interface Preview {
  jpeg: Buffer;
  /** Of the photograph itself. */
  widthPx: number;
  heightPx: number;
}

/** A run folder may come from anywhere, so a link in it is not followed out of it. */
export function insideRun(folder: string, path: string): string {
  let real: string;
  try {
    real = realpathSync(path);
  } catch {
    throw new InputError(`${basename(path)} is missing from the run's folder.`);
  }
  if (real.startsWith(realpathSync(folder) + sep)) return real;
  throw new InputError(`${basename(path)} is a link that leads out of the run's folder: put the file there.`);
}

async function previewOf(picture: Sharp, mostPx: number): Promise<Preview> {
  const { width, height } = (await picture.metadata()).autoOrient;
  const fitted = picture.autoOrient().resize({ width: mostPx, withoutEnlargement: true });
  // Peat is dark, so the levels are stretched.
  const jpeg = await fitted
    .normalise({ lower: 0, upper: 100 })
    .toColourspace('srgb')
    .jpeg({ quality: 75 })
    .toBuffer();
  return { jpeg, widthPx: width, heightPx: height };
}

export async function preview(photograph: string | Buffer, mostPx: number): Promise<Preview> {
  try {
    return await previewOf(sharp(photograph), mostPx);
  } catch {
    // Our own reader knows BMP, and says in plain words what is wrong with any other file.
    const { width, height, data } = await readImage(photograph);
    return previewOf(sharp(Uint8ClampedArray.from(data), { raw: { width, height, channels: 1 } }), mostPx);
  }
}
