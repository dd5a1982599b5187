/** The parts of an oscilloscope trace: its lobes, the pulse that was sent, and the cross-talk that it leaves. */
import { Matrix, solve } from 'ml-matrix';
import { findMinimum, indexOfMax, median, monotoneCurve } from '../fitting/index.js';

/** One swing to one side of zero, in fractional rows. */
export interface Lobe {
  /** Where its rising flank, carried on straight, leaves zero. */
  onset: number;
  peak: number;
  /** At half its height. A sine's period is three times this. */
  width: number;
}

/** The row of the top of the parabola through a row and its neighbours. */
export function refinedPeak(values: ArrayLike<number>, row: number): number {
  const bend = values[row - 1] - 2 * values[row] + values[row + 1];
  return bend < 0 ? row + (values[row - 1] - values[row + 1]) / (2 * bend) : row;
}

/** The positive lobe that holds this row. */
export function lobeAround(values: Float64Array, row: number): Lobe {
  let [from, to] = [row, row];
  while (from > 0 && values[from - 1] > 0.3 * values[row]) from--;
  while (to < values.length - 1 && values[to + 1] > 0.3 * values[row]) to++;
  const top = indexOfMax(values, from, to + 1);
  const passing = (share: number, step: number): number => {
    const level = share * values[top];
    let at = top;
    while (values[at + step] > level) at += step;
    return at + ((step * (values[at] - level)) / (values[at] - values[at + step]) || 0);
  };
  const [low, half] = [passing(0.15, -1), passing(0.5, -1)];
  return { onset: low - (half - low) * 0.4, peak: refinedPeak(values, top), width: passing(0.5, 1) - half };
}

export interface Pulse extends Lobe {
  /** The last row that the sending disturbs. */
  end: number;
  /** A step stays up, so it has no frequency, no peak and nothing to correlate with. */
  isStep: boolean;
}

/** `sent` rests at zero, and first swings upward. */
export function findPulse(sent: Float64Array): Pulse {
  const size = sent[indexOfMax(sent)];
  const first = sent.findIndex((value) => value > 0.5 * size);
  const lobe = lobeAround(sent, first);
  const isStep = lobe.width > 0.4 * (sent.length - first);
  if (isStep) return { ...lobe, isStep, end: Math.ceil(first + 0.01 * sent.length) };
  let last = first;
  for (let row = first; row < Math.min(sent.length, last + 2 * lobe.width + 2); row++)
    if (Math.abs(sent[row]) > 0.1 * size) last = row;
  return { ...lobe, isStep, end: Math.ceil(last + 0.3 * lobe.width) };
}

/** Takes off what leaks from the source into the receiver: a copy of it, and the decaying tail of a capacitive leak. */
export function withoutCrossTalk(sent: Float64Array, received: Float64Array, pulse: Pulse): Float64Array {
  const remainder = (logDecayRows: number): Float64Array => {
    const share = 1 - Math.exp(-Math.exp(-logDecayRows));
    let charge = 0;
    const shapes = [sent.map(() => 1), sent, sent.map((value) => (charge += share * (value - charge)))];
    const dot = (a: Float64Array, b: Float64Array): number =>
      a.reduce((sum, value, i) => sum + value * b[i], 0);
    const normal = new Matrix(shapes.map((a) => shapes.map((b) => dot(a, b))));
    const sizes = solve(normal, Matrix.columnVector(shapes.map((a) => dot(a, received))), true).to1DArray();
    return received.map((value, i) => value - sizes[0] - sizes[1] * sent[i] - sizes[2] * shapes[2][i]);
  };
  const misfit = (logDecayRows: number): number =>
    remainder(logDecayRows).reduce((sum, value) => sum + value ** 2, 0);
  const slowest = Math.log(Math.min(sent.length / 4, 12 * pulse.width));
  return remainder(findMinimum(misfit, 0, slowest));
}

/** Takes a wandering baseline off from a row on, and blanks what is before it. Medians leave the start of a wave sharp. */
export function levelled(values: Float64Array, from: number, blockRows: number): Float64Array {
  const count = Math.max(1, Math.floor((values.length - from) / blockRows));
  const edge = (block: number): number => from + Math.round((block * (values.length - from)) / count);
  const centres = Array.from({ length: count }, (_, block) => (edge(block) + edge(block + 1)) / 2);
  const levels = centres.map((_, block) => median(values.subarray(edge(block), edge(block + 1))));
  const baseline = count > 2 ? monotoneCurve(centres, levels) : { at: () => median(levels) };
  return values.map((value, row) => (row < from ? 0 : value - baseline.at(row)));
}
