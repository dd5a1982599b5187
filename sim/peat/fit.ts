/** Calibrates the peat model on measured tests, and says how well the tests fix each parameter. */
import type { Point } from './integrate.js';
import { covariance, minimise, sumOfSquares, type Residuals, type Unknown } from './least-squares.js';
import { initialState, type PeatState } from './model.js';
import { PAPER_PEAT, PARAMETER_NAMES, type ParameterName, type PeatParameters } from './parameters.js';
import { condense, controlOf, extentOf, predictedBy, replay, type Leg, type Quantity } from './replay.js';

export interface MeasuredTest {
  /** At the first reading. */
  voidRatio: number;
  /** For an overconsolidated start. */
  pcKpa?: number;
  /** One list of readings for each stage. Strains run on from one to the next. */
  stages: Point[][];
}

export interface FittedParameter {
  value: number;
  /** One standard error. Null for a parameter that was held, or that the tests say nothing of. */
  standardError: number | null;
  /** `undetermined`: the tests cannot fix it, and its value must not be relied on. */
  status: 'fitted' | 'held' | 'undetermined';
}

export interface FittedLeg extends Leg {
  model: PeatState[];
  /** Root mean square, for each quantity that the model had to predict. */
  misfit: Partial<Record<Quantity, number>>;
}

export interface PeatFit {
  parameters: Record<ParameterName, FittedParameter>;
  /** The legs of each test. */
  tests: FittedLeg[][];
  /** The worst misfit, as a share of its leg's range. */
  worstMisfit: number;
  converged: boolean;
}

/** The search runs on ln(value + shift), which lets ν, D₀ and D₁ reach zero. */
const RANGES: Record<ParameterName, { min: number; max: number; shift: number }> = {
  lambda: { min: 0.002, max: 20, shift: 0 },
  kappa: { min: 0.0002, max: 5, shift: 0 },
  nu: { min: 0, max: 0.49, shift: 0.3 },
  Mf: { min: 0.2, max: 5, shift: 0 },
  Mg: { min: 0.3, max: 2.95, shift: 0 },
  chi_f: { min: 0.5, max: 20, shift: 0 },
  chi_g: { min: 0.1, max: 30, shift: 0 },
  D0: { min: 0, max: 10, shift: 0.1 },
  D1: { min: 0, max: 200, shift: 1 },
};

/** A slight pull towards the start keeps a parameter that the tests do not feel from wandering. */
const PULL = 0.3;
/** Fixed means a standard error below this share of the value. */
const FIXED_SHARE = 0.1;
/** No record is trusted to better than this share of its range. */
const NOISE_FLOOR = 2e-4;
/** Before the misfits are known, each series is taken as good to this share of its range. */
const FIRST_NOISE = 0.01;

interface Prepared {
  test: MeasuredTest;
  first: Point;
  legs: Leg[];
}

function prepare(test: MeasuredTest): Prepared {
  const legs = test.stages.map((points) => ({ control: controlOf(points), points: condense(points) }));
  return { test, first: test.stages[0][0], legs };
}

/** The unknowns that each test adds: the error in its first reading, which the whole replay would inherit. */
const START_UNKNOWNS: Unknown[] = [
  { start: 0, min: -0.1, max: 0.1 },
  { start: 0, min: -0.1, max: 0.1 },
  { start: 0, min: -0.1, max: 0.1 },
  { start: 0, min: -0.1, max: 0.1 },
];
/** The first reading is taken as good to this share of p′, or of the first leg's strain range. */
const START_ERROR = 0.02;

function startOf(parameters: PeatParameters, { test, first, legs }: Prepared, errors: number[]): PeatState {
  const { strain } = extentOf(legs[0].points);
  const pKpa = first.pKpa * (1 + errors[0]);
  const qKpa = first.qKpa + first.pKpa * errors[1];
  const volumetricStrain = first.volumetricStrain + strain * errors[2];
  return {
    ...initialState(parameters, { pKpa, qKpa, voidRatio: test.voidRatio, pcKpa: test.pcKpa }),
    volumetricStrain,
    deviatoricStrain: first.deviatoricStrain + strain * errors[3],
    initialVolume: (1 + test.voidRatio) * Math.exp(volumetricStrain),
  };
}

interface Misses {
  quantity: Quantity;
  /** The range of the leg's stresses or strains. */
  range: number;
  values: number[];
}

function missesOf(leg: Leg, model: PeatState[]): Misses[] {
  const { stressKpa, strain } = extentOf(leg.points);
  return predictedBy(leg.control).map((quantity) => ({
    quantity,
    range: quantity.endsWith('Kpa') ? stressKpa : strain,
    values: leg.points.map((point, at) => model[at][quantity] - point[quantity]),
  }));
}

function rms(values: number[]): number {
  return Math.sqrt(sumOfSquares(values) / values.length);
}

/** Misses that follow each other carry less information than scattered ones, so they count as more noise. */
function noiseOf({ values, range }: Misses): number {
  const lagged = values.slice(1).reduce((sum, value, at) => sum + value * values[at], 0);
  const correlation = Math.min(0.97, Math.max(0, lagged / (sumOfSquares(values) || 1)));
  return Math.max(rms(values) * Math.sqrt((1 + correlation) / (1 - correlation)), NOISE_FLOOR * range);
}

/** The tests as a problem in unknowns: the free parameters first, then each test's start. */
class Problem {
  readonly free: ParameterName[];
  private readonly prepared: Prepared[];

  constructor(
    tests: MeasuredTest[],
    private readonly held: Partial<PeatParameters>,
  ) {
    this.prepared = tests.map(prepare);
    this.free = PARAMETER_NAMES.filter((name) => held[name] === undefined);
  }

  unknownsFrom(start: PeatParameters): Unknown[] {
    const own = this.free.map((name) => {
      const { min, max, shift } = RANGES[name];
      const within = Math.min(max, Math.max(min, start[name]));
      return { start: Math.log(within + shift), min: Math.log(min + shift), max: Math.log(max + shift) };
    });
    return [...own, ...this.prepared.flatMap(() => START_UNKNOWNS)];
  }

  parametersAt(values: number[]): PeatParameters {
    const parameters = { ...PAPER_PEAT, ...this.held };
    this.free.forEach(
      (name, at) => (parameters[name] = Math.max(0, Math.exp(values[at]) - RANGES[name].shift)),
    );
    if (this.held.kappa === undefined)
      parameters.kappa = Math.min(parameters.kappa, 0.95 * parameters.lambda);
    else if (this.held.lambda === undefined)
      parameters.lambda = Math.max(parameters.lambda, parameters.kappa / 0.95);
    return parameters;
  }

  /** A change in one test's start leaves the others as they were, so each keeps its last replays. */
  private readonly replays = new Map<string, PeatState[][]>();

  legsAt(values: number[]): { leg: Leg; model: PeatState[] }[][] {
    const parameters = this.parametersAt(values);
    if (this.replays.size > 30 * this.prepared.length) this.replays.clear();
    return this.prepared.map((test, index) => {
      const from = this.free.length + index * START_UNKNOWNS.length;
      const errors = values.slice(from, from + START_UNKNOWNS.length);
      const key = [index, ...values.slice(0, this.free.length), ...errors].join();
      const models =
        this.replays.get(key) ?? replay(parameters, startOf(parameters, test, errors), test.legs);
      this.replays.set(key, models);
      return test.legs.map((leg, at) => ({ leg, model: models[at] }));
    });
  }

  missesAt(values: number[]): Misses[] {
    return this.legsAt(values).flatMap((legs) => legs.flatMap(({ leg, model }) => missesOf(leg, model)));
  }

  residuals(anchors: Unknown[], noises?: number[]): Residuals {
    return (values) => [
      ...this.missesAt(values).flatMap((misses, series) => {
        const noise = noises?.[series] ?? FIRST_NOISE * misses.range;
        return misses.values.map((miss) => miss / noise);
      }),
      ...values.map(
        (value, at) => (value - anchors[at].start) * (at < this.free.length ? PULL : 1 / START_ERROR),
      ),
    ];
  }
}

/** A rough search from the direct estimates, and from other shapes of flow and hardening in case they mislead. */
function roughBest(problem: Problem, start: PeatParameters): number[] {
  const residuals = problem.residuals(problem.unknownsFrom(start));
  const { lambda, kappa, Mg } = start;
  const starts = [
    start,
    { ...PAPER_PEAT, lambda, kappa, Mg, Mf: 0.85 * Mg },
    { ...start, chi_f: 2, chi_g: 3, D0: 0.3 },
  ];
  const found = starts.map((from) => minimise(residuals, problem.unknownsFrom(from)).values);
  const costs = found.map((values) => sumOfSquares(residuals(values)));
  return found[costs.indexOf(Math.min(...costs))];
}

function judge(name: ParameterName, value: number, logError: number, atBound: boolean): FittedParameter {
  const standardError = logError * (value + RANGES[name].shift);
  const fixed = standardError < FIXED_SHARE * Math.max(value, RANGES[name].shift) && !atBound;
  return {
    value,
    // An error this large is the pull's doing, and says nothing of the tests.
    standardError: logError < 1 && !atBound ? standardError : null,
    status: fixed ? 'fitted' : 'undetermined',
  };
}

export function fitPeatModel(
  tests: MeasuredTest[],
  start: PeatParameters,
  held: Partial<PeatParameters> = {},
): PeatFit {
  const problem = new Problem(tests, held);
  const anchors = problem.unknownsFrom(start);
  let found = { values: roughBest(problem, start), converged: false };
  const weighted = (): Residuals => problem.residuals(anchors, problem.missesAt(found.values).map(noiseOf));
  for (let pass = 0; pass < 2; pass++) {
    found = minimise(
      weighted(),
      anchors.map((anchor, at) => ({ ...anchor, start: found.values[at] })),
    );
  }
  const variances = covariance(weighted(), found.values);
  const best = problem.parametersAt(found.values);
  const parameters = PARAMETER_NAMES.map((name): [ParameterName, FittedParameter] => {
    const at = problem.free.indexOf(name);
    if (at < 0) return [name, { value: best[name], standardError: null, status: 'held' }];
    const atBound =
      found.values[at] >= anchors[at].max || (found.values[at] <= anchors[at].min && RANGES[name].min > 0);
    return [name, judge(name, best[name], Math.sqrt(variances[at][at]), atBound)];
  });
  return {
    parameters: Object.fromEntries(parameters) as PeatFit['parameters'],
    tests: problem.legsAt(found.values).map((legs) =>
      legs.map(({ leg, model }) => ({
        ...leg,
        model,
        misfit: Object.fromEntries(
          missesOf(leg, model).map(({ quantity, values }) => [quantity, rms(values)]),
        ),
      })),
    ),
    worstMisfit: Math.max(...problem.missesAt(found.values).map(({ values, range }) => rms(values) / range)),
    converged: found.converged,
  };
}
