import { expect, it } from 'vitest';
import { createPlant, type PlantChoice } from '../rigs.js';

const HOUR_MS = 3_600_000;

function rig(choice: PlantChoice = {}) {
  const plant = createPlant(choice);
  let [timeMs, shear] = [0, 0];
  const go = (laterMs: number, toMm = shear) => {
    const values = { ...plant.advance((timeMs += laterMs), { shear: (shear = toMm) }) };
    return { ...values, ...plant.truth() };
  };
  return { go, act: (action: string, value?: number) => plant.operate({ action, value }) };
}

it('has the friction of Eq. 2, which is absent at first and turns with the motion', () => {
  const { go, act } = rig();
  act('mount_empty');
  expect(go(1).shear_force).toBe(0);
  expect(go(1, 5).shear_force / 4.9).toBeCloseTo(1.875, 9);
  expect(go(1, 4).shear_force / 4.9).toBeCloseTo(-1.2, 9);
});

it('has the compliance of Eq. 3, of which a quarter stays inside the lock', () => {
  const { go, act } = rig();
  act('mount_dummy');
  act('load', 20);
  expect(go(1000).vertical_displacement).toBeCloseTo(0.094, 9);
  act('lock');
  act('load', 0);
  expect(go(1000).vertical_displacement).toBeCloseTo(0.094 / 4, 9);
});

it('has more side-wall friction before 4 mm, and 0.5 kPa beyond', () => {
  const { go, act } = rig();
  act('mount_sliding');
  expect(go(1, 1).shear_force / 4.9 - 1.575).toBeGreaterThan(0.6);
  expect(go(1, 6).shear_force / 4.9 - 1.95).toBeCloseTo(0.5, 6);
});

it('tells rings and membrane from the gelatine inside them', () => {
  const [bare, confined] = ['mount_gelatine', 'mount_confined_gelatine'].map((action) => {
    const { go, act } = rig();
    act(action);
    return go(1, 5).shear_force / 4.9;
  });
  expect([bare - 1.875, confined - bare]).toEqual([expect.closeTo(1.25, 9), expect.closeTo(0.5, 9)]);
});

it('settles with the root of time at first, and then with its logarithm', () => {
  const { go, act } = rig();
  act('load', 2.15);
  const [one, four] = [go(1000).settlement_mm, go(3000).settlement_mm];
  expect(four / one).toBeCloseTo(2, 1);
  const late = [10, 90, 900].map((hours) => go(hours * HOUR_MS).settlement_mm);
  expect(late[1] - late[0]).toBeGreaterThan(0.05);
  expect((late[2] - late[1]) / (late[1] - late[0])).toBeCloseTo(1, 1);
});

it('peaks at 3.4 kPa beyond 4 mm, while the vertical stress falls and the height stays', () => {
  const { go, act } = rig();
  act('load', 2.15);
  go(2 * HOUR_MS);
  act('load', 4.3);
  const start = go(14 * HOUR_MS);
  act('lock');
  const curve = Array.from({ length: 400 }, (_, i) => go(90_000, (start.height_mm * (i + 1)) / 1000));
  const peak = curve.reduce((best, row) => (row.shear_stress_kpa > best.shear_stress_kpa ? row : best));
  const end = curve.at(-1)!;
  expect(peak.shear_stress_kpa).toBeCloseTo(3.4, 3);
  expect(peak.shear_displacement_mm).toBeGreaterThan(4);
  expect(end.shear_stress_kpa).toBeLessThan(3.3);
  expect(end.pore_pressure_kpa).toBeCloseTo(4.3 - end.vertical_force / 4.9, 9);
  expect(end.pore_pressure_kpa).toBeGreaterThan(1);
  expect(end.vertical_displacement).toBe(start.vertical_displacement);
  expect(1 - end.height_mm / start.height_mm).toBeLessThan(0.001);
  expect(go(1000, end.shear_displacement_mm - 1).shear_stress_kpa).toBeLessThan(0);
});

it('plays a record with its own size, adding the friction as a force', () => {
  const columns = { strainPct: [0, 10, 9.99, 20], shearKpa: [0, 30, 30, 40], verticalKpa: [100, 80, 80, 60] };
  const record = {
    ...columns,
    heightMm: 25,
    areaMm2: 3000,
    consolidationKpa: 100,
    consolidationStrainPct: 36,
  };
  const { go, act } = rig({ record });
  act('load', 100);
  expect(go(24 * HOUR_MS).height_mm).toBeCloseTo(16, 6);
  act('lock');
  expect(go(1, 2.4)).toMatchObject({
    shear_force: expect.closeTo(35 * 3 + (1.5 + 0.075 * 2.4) * 4.9, 4),
    vertical_force: expect.closeTo(70 * 3, 4),
  });
  expect(() => rig({ record: { ...record, shearKpa: [0, NaN, 1, 2] } })).toThrow(/no gaps/);
});

it('can keep its own motor', () => {
  const { go, act } = rig({ ownMotor: true });
  act('start_motor', 0.5);
  expect(go(120_000).shear_displacement).toBe(1);
  act('stop_motor');
  expect(go(120_000).shear_displacement).toBe(1);
  expect(() => rig().act('start_motor')).toThrow(/no action "start_motor"/);
  expect(() => act('load')).toThrow(/needs a value/);
});
