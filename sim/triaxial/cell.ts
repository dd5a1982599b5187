/**
 * A triaxial cell with its specimen, as layers from a platen to mid height; the other half mirrors them. Water
 * moves between the layers, and through side drains to the back pressure line, by Darcy's law. Each step solves
 * equilibrium and flow together, implicitly, since water is far stiffer than peat.
 */
import { Equations } from './equations.js';
import { Layer, type Response } from './layer.js';

export interface Mounting {
  heightMm: number;
  diameterMm: number;
  rough: boolean;
}

/** The K₀ specimen of Muraro and Jommi (2021), as it came from the consolidometer. */
const AS_MOUNTED = { pKpa: 8, voidRatio: 10.31 };
export const SPECIFIC_GRAVITY = 1.5;

const LAYERS = 3;
const [FORCE, CELL, BACK] = [LAYERS, LAYERS + 1, LAYERS + 2];

const WATER_KPA_PER_MM = 9.81e-3;
const CELL_MM3_PER_KPA = 20;
const LINE_MM3_PER_KPA = 4;
const FRAME_N_PER_MM = 5000;

/** The platen's grip and its reach in diameters, set so that H/D = 2 gives about the paper's 55° and 5 % more water in the middle. */
const GRIP_KPA = 210;
const GRIP_REACH = 0.25;

/** 1e-9 m/s at a void ratio of 7, as in the paper, and ten times that at 12. */
export function permeabilityMS(voidRatio: number): number {
  return 1e-9 * Math.exp((Math.LN10 * (voidRatio - 7)) / 5);
}

/** Of the pore fluid, for each kPa. A little gas goes into solution as the back pressure rises. */
function fluidCompressibility(poreKpa: number): number {
  return 5e-7 + 1e-3 * Math.exp(-Math.max(0, poreKpa) / 40);
}

function valueOf({ constant, perKpa, perN }: Response, effectiveKpa: number, forceN: number): number {
  return constant + perKpa * effectiveKpa + perN * forceN;
}

export class Cell {
  readonly layers: Layer[];
  forceN = 0;
  cellKpa = AS_MOUNTED.pKpa;
  backKpa = 0;
  drainOpen = true;
  private readonly equations = new Equations(LAYERS + 3);

  constructor(readonly mounting: Mounting) {
    const { heightMm, diameterMm, rough } = mounting;
    const start = {
      ...AS_MOUNTED,
      heightMm: heightMm / 2 / LAYERS,
      areaMm2: (Math.PI * diameterMm ** 2) / 4,
    };
    const gripAt = (mm: number): number => GRIP_KPA * Math.exp(-mm / diameterMm / GRIP_REACH);
    this.layers = Array.from({ length: LAYERS }, (_, at) => {
      const fromBaseMm = (at + 0.5) * start.heightMm;
      return new Layer(start, rough ? gripAt(fromBaseMm) + gripAt(heightMm - fromBaseMm) : 0);
    });
  }

  get heightMm(): number {
    return 2 * this.layers.reduce((sum, layer) => sum + layer.heightMm, 0);
  }

  get volumeMm3(): number {
    return 2 * this.layers.reduce((sum, layer) => sum + layer.volumeMm3, 0);
  }

  /** Goes on by `seconds`, with the frame at `frameMm` and each pump having pushed in so much more. */
  advance(seconds: number, frameMm: number, cellMm3: number, backMm3: number): void {
    const { equations, layers } = this;
    const changes = equations.solution;
    for (let attempt = 0, settled = false; attempt < 4 && !settled; attempt++) {
      equations.clear();
      this.addApparatus(frameMm, cellMm3, backMm3);
      for (let at = 0; at < LAYERS; at++) this.addLayer(at, seconds);
      equations.solve();
      settled = true;
      for (let at = 0; at < LAYERS; at++) {
        const layer = layers[at];
        const yielding =
          layer.overshoot(this.solved(at, layer.volumetric), this.solved(at, layer.deviatoric)) > 0;
        settled &&= yielding === layer.yielding;
        layer.yielding = yielding;
      }
    }
    for (let at = 0; at < LAYERS; at++) {
      const layer = layers[at];
      layer.strain(this.solved(at, layer.volumetric), this.solved(at, layer.deviatoric));
      layer.poreKpa += changes[at];
    }
    this.forceN += changes[FORCE];
    this.cellKpa += changes[CELL];
    this.backKpa += changes[BACK];
  }

  private solved(at: number, response: Response): number {
    const changes = this.equations.solution;
    return valueOf(response, changes[CELL] - changes[at], changes[FORCE]);
  }

  private addApparatus(frameMm: number, cellMm3: number, backMm3: number): void {
    const { equations } = this;
    equations.add(FORCE, FORCE, 1 / FRAME_N_PER_MM);
    equations.addToRight(
      FORCE,
      frameMm - (this.mounting.heightMm - this.heightMm) - this.forceN / FRAME_N_PER_MM,
    );
    equations.add(CELL, CELL, CELL_MM3_PER_KPA);
    equations.addToRight(CELL, cellMm3);
    equations.add(BACK, BACK, LINE_MM3_PER_KPA);
    equations.addToRight(BACK, backMm3);
  }

  /** Each layer counts twice, for its mirror image. */
  private addLayer(at: number, seconds: number): void {
    const layer = this.layers[at];
    const { volumetric, deviatoric, heightMm, volumeMm3 } = layer;
    layer.linearise(this.cellKpa, this.forceN);
    this.addStrain(FORCE, at, volumetric, (2 * heightMm) / 3);
    this.addStrain(FORCE, at, deviatoric, 2 * heightMm);
    this.addStrain(CELL, at, volumetric, 2 * volumeMm3);
    this.addStrain(at, at, volumetric, -2 * volumeMm3);
    this.equations.add(at, at, 2 * volumeMm3 * fluidCompressibility(layer.poreKpa));
    const seepage = (2 * seconds * 1000 * permeabilityMS(layer.voidRatio)) / WATER_KPA_PER_MM;
    // Radial flow out of an evenly straining cylinder carries 8π k h for each unit of its mean head.
    if (this.drainOpen)
      this.addFlow(at, BACK, layer.poreKpa - this.backKpa, 8 * Math.PI * heightMm * seepage);
    if (at + 1 === LAYERS) return;
    const next = this.layers[at + 1];
    const resistance = heightMm / 2 / layer.areaMm2 + next.heightMm / 2 / next.areaMm2;
    this.addFlow(at, at + 1, layer.poreKpa - next.poreKpa, seepage / resistance);
  }

  private addStrain(equation: number, at: number, response: Response, weight: number): void {
    const { equations } = this;
    equations.add(equation, CELL, weight * response.perKpa);
    equations.add(equation, at, -weight * response.perKpa);
    equations.add(equation, FORCE, weight * response.perN);
    equations.addToRight(equation, -weight * response.constant);
  }

  private addFlow(from: number, to: number, differenceKpa: number, mm3PerKpa: number): void {
    const { equations } = this;
    equations.add(from, from, mm3PerKpa);
    equations.add(from, to, -mm3PerKpa);
    equations.addToRight(from, -mm3PerKpa * differenceKpa);
    equations.add(to, to, mm3PerKpa);
    equations.add(to, from, -mm3PerKpa);
    equations.addToRight(to, mm3PerKpa * differenceKpa);
  }
}
