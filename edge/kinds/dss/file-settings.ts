/** What `reduce dss` must be told, beside a run's exported readings, to give the run's own results. */
import { areaScale } from '../../soil/apparatus.js';
import type { FileSettings, RunSetup } from '../kind.js';
import { shearDatum } from './derive.js';

export function dssFileSettings(setup: RunSetup): FileSettings {
  const datum = shearDatum(setup);
  if (!datum) return {};
  const { apparatus } = setup.rig;
  const wall =
    apparatus.sideWall && datum.consolidationKpa < apparatus.sideWall.belowKpa
      ? apparatus.sideWall
      : undefined;
  const lastShear = setup.stages.slice(0, setup.starts.length).findLastIndex(({ type }) => type === 'shear');
  return {
    stage: lastShear > datum.stage ? `${datum.stage + 1}-${lastShear + 1}` : datum.stage + 1,
    consolidation_stress_kpa: datum.consolidationKpa > 0 ? datum.consolidationKpa : undefined,
    consolidated_height_mm: datum.heightMm,
    side_wall_kpa: wall && wall.stressKpa * areaScale(apparatus, setup.specimen.areaMm2),
    side_wall_beyond_mm: wall?.beyondMm,
  };
}
