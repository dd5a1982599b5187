import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exampleProcedure, exampleRig, runSimulated } from '../support/laboratory.js';
import { describeWithReferenceData, referenceFile } from '../support/reference.js';
import { scratchFolder, shearlab } from '../support/shell.js';

const demo = (...args) =>
  shearlab(['demo', '--speed', 'max', '--exit', '--json', '--out', join(scratchFolder(), 'run'), ...args]);

test('the demo finds a specimen that has slipped, though its curve looks well', async () => {
  const { code, stdout, stderr } = await demo('--specimen', 'slip');
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(/Live page: http:\/\/127\.0\.0\.1:\d+/);
  const printed = JSON.parse(stdout);
  expect(printed).toMatchObject({
    gaps: 0,
    frames: 123,
    verdict: 'slipped',
    results: { peak_shear_stress_kpa: expect.closeTo(3.4, 1) },
  });
  expect(printed.warnings[0]).toContain('do not use its strength');
});

test('no speed changes a single sample', async () => {
  const procedure = exampleProcedure('dss')
    .replace(/duration: \d+ h/g, 'duration: 10 min')
    .replace('4 %/h', '100 %/h');
  const samplesAt = async (speed) =>
    (
      await runSimulated({ rig: exampleRig('sim-dss'), procedure, simulator: { speed } })
    ).record.journal.samples(1, -1);
  const quick = await samplesAt(Infinity);
  expect(quick.length).toBeGreaterThan(2600);
  expect(await samplesAt(1500)).toEqual(quick);
});

test.each([
  [['--specimen', 'clay'], 'the dss rig has no "clay". Choose uniform, slip, band'],
  [['--influx', 'localhost:8086'], '--influx: write it as http://HOST:PORT'],
])('the demo refuses %j', async (args, message) => {
  expect(await demo(...args)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

describeWithReferenceData('a real record as the specimen', () => {
  test("its peak comes back within 0.5 %, with the apparatus' friction added and corrected away", async () => {
    const size = ['height_mm=26', 'diameter_mm=66.4', 'consolidation_strain_pct=35.93'].flatMap((set) => [
      '--set',
      set,
    ]);
    const { stdout, stderr } = await demo('--play', referenceFile('lab/bro/peat-dss-100kpa.csv'), ...size);
    const { results } = JSON.parse(stdout || stderr);
    expect(Math.abs(results.peak_shear_stress_kpa / 41.97 - 1)).toBeLessThan(0.005);
    expect(results.friction_at_peak_kpa).toBeGreaterThan(2.5);
    expect(results.consolidated_height_mm).toBeCloseTo(26 * (1 - 0.3593), 1);
  });
});
