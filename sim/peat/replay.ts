/** Takes the model along a measured test: what the rig controlled is imposed, and the rest is predicted. */
import { HELD, type ElementTest } from './element-test.js';
import { advance, MEASURES, valueOf, type Measure, type Point } from './integrate.js';
import type { PeatState } from './model.js';
import type { PeatParameters } from './parameters.js';

/** `path` is any other drained test. */
export type Control = ElementTest | 'path';

export type Quantity = keyof Point;

export interface Leg {
  control: Control;
  points: Point[];
}

/** What drives each kind of leg, and what is left to compare. */
const CONTROLS: Record<Control, { driver: Measure; predicted: Quantity[] }> = {
  undrained: { driver: MEASURES.deviatoricStrain, predicted: ['pKpa', 'qKpa'] },
  drained: { driver: MEASURES.deviatoricStrain, predicted: ['qKpa', 'volumetricStrain'] },
  k0: { driver: MEASURES.volumetricStrain, predicted: ['pKpa', 'qKpa'] },
  isotropic: { driver: MEASURES.meanStress, predicted: ['volumetricStrain'] },
  path: { driver: MEASURES.deviatoricStrain, predicted: ['qKpa', 'volumetricStrain'] },
};

export function predictedBy(control: Control): Quantity[] {
  return CONTROLS[control].predicted;
}

function spread(points: Point[], measure: Measure): number {
  const values = points.map((point) => valueOf(measure, point));
  return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
}

/** The range of stress and of strain that a leg covers. Neither is zero. */
export function extentOf(points: Point[]): { stressKpa: number; strain: number } {
  const { meanStress, deviator, volumetricStrain, deviatoricStrain } = MEASURES;
  return {
    stressKpa: Math.max(spread(points, meanStress), spread(points, deviator), 1e-3),
    strain: Math.max(spread(points, volumetricStrain), spread(points, deviatoricStrain), 1e-6),
  };
}

function mean(points: Point[]): Point {
  const of = (key: Quantity): number => points.reduce((sum, point) => sum + point[key], 0) / points.length;
  return {
    pKpa: of('pKpa'),
    qKpa: of('qKpa'),
    volumetricStrain: of('volumetricStrain'),
    deviatoricStrain: of('deviatoricStrain'),
  };
}

function blockMeans(points: Point[], blocks: number): Point[] {
  const size = Math.ceil(points.length / blocks);
  return Array.from({ length: Math.ceil(points.length / size) }, (_, block) =>
    mean(points.slice(block * size, (block + 1) * size)),
  );
}

/** The scatter of a measure about its mean, without the noise from one reading to the next. */
function drift(points: Point[], measure: Measure): number {
  const values = points.map((point) => valueOf(measure, point));
  const centre = values.reduce((a, b) => a + b) / values.length;
  const lagged = values
    .slice(1)
    .reduce((sum, value, at) => sum + (value - centre) * (values[at] - centre), 0);
  return Math.sqrt(Math.max(0, lagged) / values.length);
}

/** A quantity counts as held when it drifts by less than this share of the leg's range. */
const HELD_SHARE = 0.01;

/** Tells from the readings which quantity the rig held. */
export function controlOf(points: Point[]): Control {
  const blocks = blockMeans(points, 100);
  const { stressKpa, strain } = extentOf(blocks);
  const held = (test: ElementTest, range: number): boolean => drift(blocks, HELD[test]) < HELD_SHARE * range;
  if (held('isotropic', stressKpa)) return 'isotropic';
  if (held('drained', stressKpa / 3)) return 'drained';
  if (held('undrained', strain / 3)) return 'undrained';
  return held('k0', strain / 3) ? 'k0' : 'path';
}

const POINTS_PER_LEG = 60;

/**
 * Means of neighbouring readings, about evenly spaced along the curve. Noise in a driving quantity would
 * otherwise load and unload the model, and a long wait would outweigh the rest of the test.
 */
export function condense(points: Point[]): Point[] {
  const fine = blockMeans(points, 2000);
  const { stressKpa, strain } = extentOf(fine);
  const distance = (a: Point, b: Point): number =>
    Math.hypot(
      (a.pKpa - b.pKpa) / stressKpa,
      (a.qKpa - b.qKpa) / stressKpa,
      (a.volumetricStrain - b.volumetricStrain) / strain,
      (a.deviatoricStrain - b.deviatoricStrain) / strain,
    );
  // Blocks are cut by position on a smoothed curve, so that a reading's own noise does not choose its block.
  const reach = Math.ceil(fine.length / 100);
  const smooth = fine.map((_, at) => mean(fine.slice(Math.max(0, at - reach), at + reach + 1)));
  const means: Point[] = [];
  let from = 0;
  for (let at = 1; at <= fine.length; at++) {
    if (at < fine.length && distance(smooth[from], smooth[at]) < 1.6 / POINTS_PER_LEG) continue;
    means.push(mean(fine.slice(from, at)));
    from = at;
  }
  return means;
}

/** The model's state at each point of each leg. Where it cannot follow, it stays where it gave way. */
export function replay(parameters: PeatParameters, start: PeatState, legs: Leg[]): PeatState[][] {
  let state = start;
  let stuck = false;
  return legs.map(({ control, points }) => {
    const { driver } = CONTROLS[control];
    const steadyKpa = mean(points).qKpa;
    return points.map((point) => {
      if (stuck) return state;
      const [other, change] =
        control === 'path'
          ? [MEASURES.meanStress, point.pKpa - state.pKpa]
          : [HELD[control], control === 'isotropic' ? steadyKpa - state.qKpa : 0];
      const next = advance(parameters, state, [
        other,
        change,
        driver,
        valueOf(driver, point) - valueOf(driver, state),
      ]);
      stuck = !next.complete;
      return (state = next.state);
    });
  });
}
