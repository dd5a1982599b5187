import { TRIAXIAL_FILE } from '../../edge/kinds/triaxial/file.js';
import { slicesOf } from '../../sim/triaxial/apparatus.js';
import { Cell, permeabilityMS } from '../../sim/triaxial/cell.js';
import { recordOf } from './records.js';

/**
 * The paper's undrained test on the simulated cell, with ideal controllers and no board: consolidated to 35 kPa,
 * then sheared at 0.02 %/min with the drain closed. Returns the cell as it ends, and its readings during shear.
 */
export function shearInCell(rough: boolean, slenderness = 2, toStrain = 0.25) {
  const cell = new Cell({ heightMm: 38 * slenderness, diameterMm: 38, rough });
  let frameMm = 0;
  const hold = (seconds: number, cellKpa: number, backKpa: number) =>
    cell.advance(
      seconds,
      frameMm,
      10 * (cellKpa - cell.cellKpa),
      cell.drainOpen ? 3 * (backKpa - cell.backKpa) : 0,
    );
  for (let step = 0; step < 60_000; step++) {
    const backKpa = Math.min(200, step / 50);
    frameMm -= cell.forceN / 60;
    hold(5, backKpa + Math.min(35, Math.max(8, (step - 4000) / 1000)), backKpa);
  }
  cell.drainOpen = false;
  const start = { heightMm: cell.heightMm, areaMm2: cell.volumeMm3 / cell.heightMm };
  const readings = {
    time: [0],
    axial_displacement: [0],
    axial_force: [cell.forceN],
    cell_pressure: [cell.cellKpa],
    pore_pressure: [cell.layers[0].poreKpa],
  };
  const middleKpa = [cell.layers.at(-1)!.poreKpa];
  for (let step = 1; step <= toStrain / 1e-5; step++) {
    frameMm += start.heightMm * 1e-5;
    hold(3, 235, 200);
    if (step % 25 !== 0) continue;
    readings.time.push(3 * step);
    readings.axial_displacement.push(start.heightMm - cell.heightMm);
    readings.axial_force.push(cell.forceN);
    readings.cell_pressure.push(cell.cellKpa);
    readings.pore_pressure.push(cell.layers[0].poreKpa);
    middleKpa.push(cell.layers.at(-1)!.poreKpa);
  }
  return { cell, start, readings, middleKpa };
}

/** The same test as a record for the edge, which is told only what a laboratory would know. */
export function reduceInCell(rough: boolean, slenderness = 2) {
  const { cell, start, readings, middleKpa } = shearInCell(rough, slenderness);
  const size = {
    height_mm: 38 * slenderness,
    diameter_mm: 38,
    consolidated_height_mm: start.heightMm,
    consolidated_area_mm2: start.areaMm2,
  };
  const reduce = (settings: object = {}) =>
    TRIAXIAL_FILE.reduce(recordOf(TRIAXIAL_FILE, readings, { ...size, ...settings }));
  const { waterContentsPct, dryMassG } = slicesOf(cell);
  const afterwards = {
    slice_water_contents_pct: waterContentsPct.join(),
    slice_dry_masses_g: waterContentsPct.map(() => dryMassG).join(),
    permeability_m_s: permeabilityMS(cell.layers.at(-1)!.voidRatio),
    k0: 0.33,
  };
  const largestDifferenceKpa = Math.min(...middleKpa.map((kpa, row) => kpa - readings.pore_pressure[row]));
  return { reduce, corrected: () => reduce(afterwards), largestDifferenceKpa };
}
