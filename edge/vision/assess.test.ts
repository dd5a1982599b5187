import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { photographer, simPivSettings, SPECIMEN } from '../../test/support/photographs.js';
import { scratchFolder } from '../../test/support/shell.js';
import { assessPhotograph } from './assess.js';

const { shoot } = photographer('uniform', 3, scratchFolder());

async function faultsOf(path: string, changes: object = {}) {
  const findings = await assessPhotograph(path, simPivSettings(changes), SPECIMEN);
  return findings.filter(({ fix }) => fix).map(({ check }) => check);
}

describe('the assessment of a photograph', () => {
  it.each([
    [null, []],
    ['blurred', expect.arrayContaining(['focus'])],
    ['glare', ['exposure']],
    ['dim', ['exposure']],
    ['blocked', ['targets', 'texture']],
  ] as const)('with the fault %s', async (fault, checks) => {
    expect(await faultsOf((await shoot(0, fault)).path)).toEqual(checks);
  });

  it('does not take sensor noise for texture', async () => {
    const noise = { type: 'gaussian', mean: 90, sigma: 8 } as const;
    const input = await sharp({
      create: { width: 1300, height: 350, channels: 3, background: '#000', noise },
    })
      .png()
      .toBuffer();
    const path = join(scratchFolder(), 'smooth.png');
    await sharp((await shoot(0)).path)
      .composite([{ input, left: 130, top: 160 }])
      .toFile(path);
    expect(await faultsOf(path)).toEqual(['texture']);
  });

  it('finds patches too large to reach the boundaries, and a rig without millimetres', async () => {
    const { path } = await shoot(0);
    expect(await faultsOf(path, { patch_px: 161 })).toEqual(['patches']);
    expect(await faultsOf(path, { patch_px: 301 })).toEqual(['patches']);
    expect(await faultsOf(path, { targets_mm: undefined })).toContain('targets');
  });
});
