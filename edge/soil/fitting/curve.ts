/** A smooth curve through a few readings, as one would draw it by hand. */

export interface Curve {
  at(x: number): number;
  slopeAt(x: number): number;
}

/** Weighted harmonic means of the neighbouring chords, which keep the curve from overshooting a reading. */
function knotSlopes(x: ArrayLike<number>, y: ArrayLike<number>): Float64Array {
  const chord = (i: number): number => (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
  return new Float64Array(x.length).map((_, i) => {
    if (i === 0 || i === x.length - 1) return chord(Math.max(0, i - 1));
    const [before, after] = [chord(i - 1), chord(i)];
    if (before * after <= 0) return 0;
    const weight = (1 + (x[i + 1] - x[i]) / (x[i + 1] - x[i - 1])) / 3;
    return 1 / (weight / before + (1 - weight) / after);
  });
}

/** The monotone cubic through two or more points of rising x. Beyond the ends it goes on straight. */
export function monotoneCurve(x: ArrayLike<number>, y: ArrayLike<number>): Curve {
  const slopes = knotSlopes(x, y);
  const evaluate = (at: number): [value: number, slope: number] => {
    let [low, high] = [0, x.length - 1];
    const end = at <= x[low] ? low : at >= x[high] ? high : -1;
    if (end >= 0) return [y[end] + slopes[end] * (at - x[end]), slopes[end]];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (x[middle] <= at) low = middle;
      else high = middle;
    }
    const [width, run] = [x[high] - x[low], at - x[low]];
    const chord = (y[high] - y[low]) / width;
    const square = (3 * chord - 2 * slopes[low] - slopes[high]) / width;
    const cube = (slopes[low] + slopes[high] - 2 * chord) / width ** 2;
    return [
      y[low] + run * (slopes[low] + run * (square + run * cube)),
      slopes[low] + run * (2 * square + 3 * run * cube),
    ];
  };
  return { at: (at) => evaluate(at)[0], slopeAt: (at) => evaluate(at)[1] };
}
