import { expect, test } from 'vitest';
import { createPlant } from '../rigs.js';

test("the peat has Nieuwolda's CR, and relaxes with the slope −Cα/CR", () => {
  const plant = createPlant({ test: 'crs' });
  let [timeS, ramMm] = [0, 0];
  const run = (hours: number, mmPerH: number) => {
    for (const endS = timeS + 3600 * hours; timeS < endS;)
      plant.advance(1000 * (timeS += 10), { vertical: (ramMm += mmPerH / 360) });
    return plant.truth();
  };
  const [early, late] = [run(15, 0.3), run(10, 0.3)];
  const logRise = Math.log10(late.effective_vertical_stress_kpa / early.effective_vertical_stress_kpa);
  expect((late.vertical_strain_pct - early.vertical_strain_pct) / 100 / logRise).toBeCloseTo(0.51, 2);
  const heightsM2 = 0.021 ** 2 * (1 - late.vertical_strain_pct / 100);
  expect(
    late.pore_pressure_kpa / (((0.3 / 21 / 3600) * heightsM2 * 9.81) / 2 / late.permeability_m_s),
  ).toBeCloseTo(1, 1);
  const [day, days] = [run(24, 0), run(216, 0)];
  expect(Math.log10(days.effective_vertical_stress_kpa / day.effective_vertical_stress_kpa)).toBeCloseTo(
    -0.08,
    2,
  );
});
