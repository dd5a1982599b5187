import { expect, test } from 'vitest';
import { exampleProcedure, exampleRig, runSimulated, serveRig } from '../support/laboratory.js';

const rig = exampleRig('sim-crs');

test("the five stages give back the simulated peat's CR, RR, Cα/CR and permeability", async () => {
  const { results, warnings, truths, record } = await runSimulated({
    rig,
    procedure: exampleProcedure('crs'),
  });
  const expected = {
    compression_ratio: 0.51,
    recompression_ratio: 0.51 / 5.7,
    creep_over_compression: 0.08,
    yield_stress_kpa: 40,
    ocr: 40 / 27,
    compression_index: 0.51 * 9.9,
  };
  for (const [key, value] of Object.entries(expected))
    expect(Math.abs(Number(results[key]) / value - 1), key).toBeLessThan(0.05);
  const flow = results.flow as Record<string, number>[];
  expect(flow.length).toBeGreaterThan(25);
  for (const point of flow) {
    const truth = truths.find((one) => one.vertical_strain_pct >= point.vertical_strain_pct)!;
    expect(Math.abs(point.permeability_m_s / truth.permeability_m_s - 1)).toBeLessThan(0.05);
  }
  expect(warnings).toEqual([]);

  const ends = record.setup.starts
    .slice(1, 4)
    .map(({ values }) => values.vertical_force! / 3.1172 - (2 / 3) * values.pore_pressure!);
  expect(ends.map((stress, i) => stress / [70, 14, 140][i])).toEqual(ends.map(() => expect.closeTo(1, 2)));
  const { from, to } = record.spans[3];
  const held = truths
    .slice(truths.length - record.sampleCount + from + 1, truths.length - record.sampleCount + to - 3)
    .map((one) => one.vertical_strain_pct);
  expect(Math.max(...held) - Math.min(...held)).toBeLessThan(0.02);
  record.close();
});

test.each([
  ['vertical_force', 'stress has hardly changed'],
  ['vertical_displacement', 'sensor has hardly moved'],
])('a %s that does not follow the ram pauses the run', async (channel, reason) => {
  const procedure = exampleProcedure('crs').replace('70 kPa, speed: 0.3', '400 kPa, speed: 2');
  const served = await serveRig({ rig: rig.replace(/ {2}pore_pressure:.*?\n\n/s, '\n'), procedure });
  try {
    served.simulator.operate({ action: `apply_${channel}`, value: 5 });
    await served.start();
    await expect(served.finish()).rejects.toThrow(reason);
  } finally {
    await served.close();
  }
});

test('loading ends at its largest strain, and a high rate is reported', async () => {
  const stages = '[{ type: load, stress: 400 kPa, rate: 60 %/h, max_strain: 30 % }]';
  const procedure = `format: 1\nkind: crs\nspecimen: { height: 21 mm, diameter: 63 mm }\nstages: ${stages}`;
  const { results, warnings, truths, record } = await runSimulated({ rig, procedure });
  expect(truths.at(-1)!.vertical_strain_pct).toBeCloseTo(30, 0);
  expect(
    record.journal
      .events()
      .map(({ text }) => text)
      .join(),
  ).toMatch(/rate is high.*max_strain of 30 %/);
  expect(results).toMatchObject({ recompression_ratio: null, creep_over_compression: null });
  expect(warnings.join()).toContain('use a lower rate');
  record.close();
});
