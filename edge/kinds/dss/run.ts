/** Reduces a simple shear test that ran on our own rig. */
import { verticalModeOf } from '../../procedure/vertical.js';
import { areaScale } from '../../soil/apparatus.js';
import { extent, fitLine } from '../../soil/fitting/index.js';
import type { Table } from '../../support/table.js';
import { reduceConsolidation, stageRows } from '../consolidation-stages.js';
import type { AnalysedFrame, RunSetup } from '../kind.js';
import type { Finding, Reduction } from '../reduction.js';
import { shearDatum, type ShearDatum } from './derive.js';
import type { ShearColumns } from './figures.js';
import { reduceShear } from './reduce-shear.js';

const HEIGHT_TOLERANCE_PCT = 0.05;
/** Below this the caps lose their grip on peat (Boylan and Long 2008). */
const GRIP_KPA = 3;
/** More shear stress than this before the carriage moves is a wrong zero, or a carriage that was left loaded. */
const RESTING_KPA = 0.2;

function conditionWarnings(setup: RunSetup, datum: ShearDatum, heightChangePct: number): string[] {
  const { rig, specimen, stages } = setup;
  const { friction, compliance } = rig.apparatus;
  const { consolidationKpa, start } = datum;
  const restingKpa = (1000 * (start.values.shear_force ?? NaN)) / specimen.areaMm2;
  const complianceToKpa = (compliance?.upToKpa ?? Infinity) * areaScale(rig.apparatus, specimen.areaMm2);
  const undrained = verticalModeOf(rig, stages[datum.stage].settings) !== 'constant_stress';
  const warnings = [
    !friction && 'The rig file gives no apparatus friction, so none is taken off: run shearlab calibrate.',
    consolidationKpa > complianceToKpa &&
      `The frame's compliance was measured to ${complianceToKpa.toFixed(0)} kPa. Beyond that its last value is used.`,
    consolidationKpa < GRIP_KPA &&
      `Under ${GRIP_KPA} kPa the caps may not grip peat, and this specimen had ${consolidationKpa.toFixed(2)} kPa.`,
    Math.abs(restingKpa) > Math.max(RESTING_KPA, 0.01 * consolidationKpa) &&
      `The shear load cell read ${restingKpa.toFixed(2)} kPa before shear began. If its zero is off, so is every stress.`,
    undrained &&
      heightChangePct > HEIGHT_TOLERANCE_PCT &&
      `The height changed by ${heightChangePct.toFixed(2)} % in shear, more than ${HEIGHT_TOLERANCE_PCT} %: the test was not quite undrained.`,
  ];
  return warnings.filter((warning) => warning !== false);
}

function imageWarnings(frames: AnalysedFrame[]): string[] {
  const last = frames.at(-1)?.result;
  if (last?.verdict === 'slipped')
    return ["The specimen slipped, so the curve is not the soil's own: do not use its strength."];
  return last?.verdict === 'localised'
    ? ['Deformation stopped being uniform: strains beyond that point are nominal.']
    : [];
}

export function reduceDssRun(table: Table, setup: RunSetup, frames: AnalysedFrame[]): Reduction {
  const { rig, specimen, stages } = setup;
  const datum = shearDatum(setup);
  const lastShear = stages.findLastIndex(({ type }) => type === 'shear');
  const { columns } = stageRows(table, datum?.stage ?? stages.length, datum ? lastShear : stages.length);
  const uniformUntilPct = frames.findLast(({ result }) => !result.skipped)?.result.summary.uniform_until_pct;
  const shear = reduceShear(columns as unknown as ShearColumns, {
    consolidationKpa: datum?.consolidationKpa,
    apparatus: rig.apparatus,
    areaMm2: specimen.areaMm2,
    sensorUncertaintyKpa: (1000 * (rig.channels.shear_force?.uncertainty ?? 0)) / specimen.areaMm2,
    uniformUntilPct,
  });
  const consolidation = reduceConsolidation(table, setup);
  const { min, max } = extent(columns.height_change_pct);
  const measured = (value = NaN): number | null => (Number.isFinite(value) ? value : null);
  const results = {
    consolidated_height_mm: measured(datum?.heightMm),
    strain_rate_pct_h: measured(3600 * (fitLine(columns.time_s, columns.shear_strain_pct)?.slope ?? NaN)),
    height_change_pct: measured(Math.max(-min, max)),
    uniform_until_pct: measured(uniformUntilPct),
  };
  const findings: Finding[] = [
    { label: 'Height after consolidation', value: results.consolidated_height_mm, unit: 'mm', digits: 3 },
    { label: 'Mean strain rate', value: results.strain_rate_pct_h, unit: '%/h', digits: 2 },
    { label: 'Largest change of height in shear', value: results.height_change_pct, unit: '%', digits: 3 },
  ];
  return {
    results: { ...shear.results, ...results, ...consolidation.results },
    findings: datum ? [...shear.findings, ...findings] : [],
    tables: [...shear.tables, ...consolidation.tables],
    figures: [...shear.figures, ...consolidation.figures],
    warnings: [
      ...imageWarnings(frames),
      ...shear.warnings,
      ...(datum ? conditionWarnings(setup, datum, results.height_change_pct ?? 0) : []),
      ...consolidation.warnings,
    ],
  };
}
