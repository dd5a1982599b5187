import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { facePatches } from '../../test/support/patches.js';
import { scratchFolder } from '../../test/support/shell.js';
import { LOST_COLOUR, SHEAR_STOPS } from './colours.js';
import { drawMap, drawOverlay, mapDataUri } from './maps.js';

const { grid, first, heightMm } = facePatches();
/** Unsheared above, at the top of the scale below, and lost at the right end. The soil has moved 100 px. */
const patches = {
  x0_px: grid.x0Px,
  y0_px: grid.y0Px,
  x_px: grid.x0Px.map((x) => x + 100),
  y_px: grid.y0Px,
  x0_mm: first.x,
  y0_mm: first.y,
  height_ratio: first.y.map((y) => y / heightMm),
  shear_strain_pct: first.y.map((y, patch) => (first.x[patch] > 60 ? NaN : y < 8 ? 20 : 0)),
};
const options = { boundaryStrainPct: 10 };

async function colourReader(picture: Buffer) {
  const { data, info } = await sharp(picture).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  return (x: number, y: number) => {
    const at = 3 * (y * info.width + x);
    return `#${data.toString('hex', at, at + 3)}`;
  };
}

describe('a map', () => {
  it('has the base at the bottom, and lost patches in grey', async () => {
    const colourAt = await colourReader(await drawMap(patches, 'shear_strain_pct', options));
    expect(colourAt(400, 110)).toBe(SHEAR_STOPS[0]);
    expect(colourAt(400, 230)).toBe(SHEAR_STOPS[5]);
    expect(colourAt(910, 170)).toBe(LOST_COLOUR);
  });

  it('fits a string field of InfluxDB, however rough it is', async () => {
    const each = (value: (patch: number) => number) =>
      Float32Array.from({ length: 40_000 }, (_, at) => value(at));
    const rough = {
      x0_px: each((at) => 10 * (at % 200)),
      y0_px: each((at) => 10 * Math.floor(at / 200)),
      shear_strain_pct: each((at) => 10 + 10 * Math.sin(at * at)),
    };
    const uri = await mapDataUri(rough, 'shear_strain_pct', options);
    expect(uri.length).toBeLessThan(64_000);
    expect((await sharp(Buffer.from(uri.split(',')[1], 'base64')).metadata()).format).toBe('png');
  });

  it('is refused for a skipped photograph, or at an absurd width', async () => {
    await expect(drawMap({}, 'shear_strain_pct')).rejects.toThrow('skipped');
    await expect(drawMap(patches, 'shear_strain_pct', { widthPx: 1e6 })).rejects.toThrow('4000');
  });
});

describe('a map over its photograph', () => {
  it('lies where the soil now is, on a photograph that is stored on its side', async () => {
    const path = join(scratchFolder(), 'turned.png');
    const black = sharp({ create: { width: 200, height: 1000, channels: 3, background: '#000' } });
    writeFileSync(path, await black.withMetadata({ orientation: 6 }).png().toBuffer());
    const colourAt = await colourReader(await drawOverlay(path, patches, 'shear_strain_pct', options));
    const redAt = (x: number, y: number) => parseInt(colourAt(x, 54 + y).slice(1, 3), 16);
    expect([redAt(50, 120), redAt(750, 120)]).toEqual([0, 0]);
    expect(redAt(680, 120)).toBeCloseTo(0.55 * 0xfd, -0.5);
    expect(redAt(680, 40)).toBeCloseTo(0.55 * 0x3b, -0.5);
  });

  it('shows a 12-bit photograph at its full brightness', async () => {
    const raw = { width: 1000, height: 200, channels: 1 } as const;
    const png = await sharp(new Uint16Array(200_000).fill(4095), { raw })
      .toColourspace('grey16')
      .png()
      .toBuffer();
    const colourAt = await colourReader(await drawOverlay(png, patches, 'shear_strain_pct', options));
    expect(colourAt(50, 170)).toBe('#ffffff');
    expect(colourAt(680, 94)).toMatch(/^#9.7.a.$/);
  });

  it('refuses a photograph too large to decode', async () => {
    const jpeg = await sharp({ create: { width: 16, height: 16, channels: 3, background: '#000' } })
      .jpeg()
      .toBuffer();
    const sizeAt = jpeg.indexOf(Buffer.from('ffc0', 'hex')) + 5;
    jpeg.writeUInt32BE(12_000 * 65_537, sizeAt);
    await expect(drawOverlay(jpeg, patches, 'shear_strain_pct')).rejects.toThrow('12000 × 12000 px');
  });
});
