import { describe, expect, it } from 'vitest';
import { modelTest } from '../../test/support/peat-paths.js';
import { shearInCell } from '../../test/support/triaxial-cell.js';
import { slicesOf } from './apparatus.js';
import { Cell } from './cell.js';

describe('the simulated triaxial cell', () => {
  it('is one element of the peat model between smooth platens', () => {
    const { cell, start } = shearInCell(false);
    const voidRatio = 10.31 - 2 * Math.log(35 / 8);
    const element = modelTest(
      'undrained',
      [{ deviatoricStrain: Math.log(start.heightMm / cell.heightMm) }],
      undefined,
      { pKpa: 35, voidRatio },
    ).at(-1)!;
    for (const { state, voidRatio: own } of cell.layers) {
      expect(own).toBeCloseTo(voidRatio, 2);
      expect(Math.abs(state.qKpa / element.qKpa - 1)).toBeLessThan(0.003);
      expect(Math.abs(state.pKpa / element.pKpa - 1)).toBeLessThan(0.003);
    }
  });

  it('moves water from the ends to the middle between rough platens, down a gradient of pore pressure', () => {
    const { cell, start, readings, middleKpa } = shearInCell(true);
    const [end, middle] = slicesOf(cell).waterContentsPct;
    expect(middle / ((2 * end + middle) / 3)).toBeCloseTo(1.05, 2);
    expect(readings.pore_pressure.at(-1)! - middleKpa.at(-1)!).toBeGreaterThan(1);
    expect(cell.volumeMm3 / (start.heightMm * start.areaMm2)).toBeCloseTo(1, 3);
  });

  it('has a low B until the back pressure has dissolved its gas', () => {
    const cell = new Cell({ heightMm: 76, diameterMm: 38, rough: false });
    cell.drainOpen = false;
    const b = () => {
      const [cellKpa, poreKpa] = [cell.cellKpa, cell.layers[0].poreKpa];
      for (let step = 0; step < 100; step++) cell.advance(1, 76 - cell.heightMm, 2, 0);
      return (cell.layers[0].poreKpa - poreKpa) / (cell.cellKpa - cellKpa);
    };
    const first = b();
    while (cell.cellKpa < 200) b();
    expect(first).toBeLessThan(0.97);
    expect(b()).toBeGreaterThan(0.995);
  });
});
