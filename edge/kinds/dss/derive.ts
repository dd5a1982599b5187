/** Stresses and strains in a simple shear box, corrected for the apparatus. */
import { complianceMm, frictionKpa } from '../../soil/apparatus.js';
import { verticalModeOf, verticalStressKpa } from '../../procedure/vertical.js';
import type { Row } from '../../support/table.js';
import type { Reading, RunSetup } from '../kind.js';

/** On a rig with its own motor, the carriage counts as moving once it has gone this far. */
const MOVED_MM = 0.003;

/** The specimen as shear begins. */
export interface ShearDatum {
  stage: number;
  start: Reading;
  /** After consolidation. */
  heightMm: number;
  consolidationKpa: number;
}

function frameMm({ rig, specimen }: RunSetup, reading: Reading): number {
  return complianceMm(rig.apparatus, verticalStressKpa(specimen, reading.values), specimen.areaMm2);
}

/** Since the specimen was mounted, less what the frame itself gives. */
function settlementMm(setup: RunSetup, reading: Reading): number {
  const net = (at: Reading): number => (at.values.vertical_displacement ?? NaN) - frameMm(setup, at);
  return net(reading) - net(setup.starts[0]);
}

/** Undefined until a stage of this type has begun. */
export function shearDatum(setup: RunSetup, stageType = 'shear'): ShearDatum | undefined {
  const stage = setup.stages.findIndex(({ type }) => type === stageType);
  const start = setup.starts[stage] as Reading | undefined;
  if (!start) return undefined;
  const heightMm = setup.specimen.heightMm - settlementMm(setup, start);
  return { stage, start, heightMm, consolidationKpa: verticalStressKpa(setup.specimen, start.values) };
}

/** `stageType` is the one with which shear begins. */
export function deriveSimpleShear(setup: RunSetup, stageType = 'shear'): (reading: Reading) => Row {
  const { rig, specimen, stages, starts } = setup;
  const datum = shearDatum(setup, stageType);
  const locked = datum && verticalModeOf(rig, stages[datum.stage].settings) === 'locked';
  const lockedShare = (rig.apparatus.compliance?.lockedSharePct ?? 0) / 100;

  /** Under a lock the weights still bear on the frame. Only the part inside the lock springs back. */
  const lockedHeightMm = ({ start, heightMm }: ShearDatum, reading: Reading): number =>
    heightMm -
    ((reading.values.vertical_displacement ?? NaN) - (start.values.vertical_displacement ?? NaN)) -
    lockedShare * (frameMm(setup, start) - frameMm(setup, reading));

  return (reading) => {
    const { shear_force: forceN = NaN, shear_displacement: carriageMm = NaN } = reading.values;
    const shear = datum && reading.stage >= datum.stage ? datum : undefined;
    const travelMm = carriageMm - ((shear?.start ?? starts[0]).values.shear_displacement ?? NaN);
    const direction =
      reading.directions.shear ?? (shear && Math.abs(travelMm) > MOVED_MM ? Math.sign(travelMm) : 0);
    const rawKpa = (1000 * forceN) / specimen.areaMm2;
    const friction = frictionKpa(rig.apparatus, travelMm, direction, specimen.areaMm2);
    const verticalKpa = verticalStressKpa(specimen, reading.values);
    const heightMm =
      shear && locked ? lockedHeightMm(shear, reading) : specimen.heightMm - settlementMm(setup, reading);
    return {
      shear_displacement_mm: travelMm,
      shear_strain_pct: shear ? (100 * travelMm) / shear.heightMm : 0,
      raw_shear_stress_kpa: rawKpa,
      friction_kpa: friction,
      shear_stress_kpa: rawKpa - friction,
      vertical_stress_kpa: verticalKpa,
      pore_pressure_kpa: shear ? shear.consolidationKpa - verticalKpa : NaN,
      settlement_mm: specimen.heightMm - heightMm,
      height_mm: heightMm,
      height_change_pct: shear ? 100 * (1 - heightMm / shear.heightMm) : NaN,
    };
  };
}
