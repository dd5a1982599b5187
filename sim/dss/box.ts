/** One specimen in the shear box, from mounting on: its load, its height lock and its stresses. */
import { Consolidation } from './consolidation.js';
import type { Specimen } from './specimens.js';

/** On a reversal the stress passes through zero within this much strain. */
const UNLOADING_PCT = 2;

export class Box {
  deadLoadKpa = 0;
  /** The stress that the specimen was last consolidated under. */
  consolidationKpa = 0;
  locked = false;
  settlementMm = 0;
  strainPct = 0;
  verticalKpa = 0;
  shearKpa = 0;
  wallKpa = 0;
  private readonly consolidation: Consolidation;
  /** Time under the weights. It stands still while the height is locked. */
  private loadedS = 0;
  private displacementMm = 0;
  private furthestMm = 0;
  /** The share of its first-loading stress that the specimen carries, from -1 to 1. */
  private mobilised = 0;

  constructor(
    readonly specimen: Specimen,
    private readonly mountedAtMm: number,
  ) {
    this.consolidation = new Consolidation(specimen);
  }

  load(stressKpa: number): void {
    this.deadLoadKpa = stressKpa;
    if (this.locked) return;
    this.consolidationKpa = stressKpa;
    this.consolidation.load(stressKpa, this.loadedS);
  }

  unlock(): void {
    this.locked = false;
    if (this.deadLoadKpa !== this.consolidationKpa) this.load(this.deadLoadKpa);
  }

  get heightMm(): number {
    return this.specimen.heightMm - this.settlementMm;
  }

  get shearedMm(): number {
    return this.displacementMm;
  }

  advance(elapsedS: number, carriageMm: number, direction: number): void {
    const { specimen, consolidationKpa } = this;
    if (!this.locked) this.settlementMm = this.consolidation.settlementMm((this.loadedS += elapsedS));
    const displacementMm = carriageMm - this.mountedAtMm;
    const pctPerMm = 100 / this.heightMm;
    if (Math.abs(displacementMm) >= this.furthestMm) {
      this.furthestMm = Math.abs(displacementMm);
      this.mobilised = Math.sign(displacementMm);
    } else {
      const change = ((displacementMm - this.displacementMm) * pctPerMm) / UNLOADING_PCT;
      this.mobilised = Math.max(-1, Math.min(1, this.mobilised + change));
    }
    this.displacementMm = displacementMm;
    this.strainPct = displacementMm * pctPerMm;
    const furthestPct = this.furthestMm * pctPerMm;
    this.shearKpa = this.mobilised * specimen.shearKpa(furthestPct, consolidationKpa);
    this.wallKpa = this.furthestMm > 0 ? direction * specimen.wallKpa(this.furthestMm) : 0;
    this.verticalKpa = this.locked ? specimen.lockedKpa(furthestPct, consolidationKpa) : consolidationKpa;
  }
}
