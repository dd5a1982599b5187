/** A sensor's converter: noise, whole counts and clipping. */
import type { SensorSpec } from './plant.js';

/** The standard deviation of the sum of four random bytes. */
const FOUR_BYTES_DEVIATION = 147.8;

function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  value = Math.imul(value ^ (value >>> 15), 0x846ca68b);
  return value ^ (value >>> 16);
}

/** Nearly normal, with a deviation of 1. It depends on its arguments alone, so no pace of running changes it. */
function noise(stream: number, timeMs: number): number {
  const bits = mix(mix(stream ^ timeMs) + stream);
  const sum = (bits & 255) + ((bits >>> 8) & 255) + ((bits >>> 16) & 255) + (bits >>> 24);
  return (sum - 510) / FOUR_BYTES_DEVIATION;
}

export class Converter {
  readonly min: number;
  readonly max: number;
  private readonly stream: number;

  constructor(
    readonly spec: SensorSpec,
    seed: number,
  ) {
    this.min = -(2 ** (spec.bits - 1));
    this.max = 2 ** (spec.bits - 1) - 1;
    this.stream = [...spec.name].reduce((hash, letter) => mix(hash + letter.charCodeAt(0)), mix(seed));
  }

  /** Without noise, and not yet whole. */
  countsOf(value: number): number {
    return value / this.spec.perCount + this.spec.zeroCounts;
  }

  convert(value: number, timeMs: number): number {
    const counts = this.countsOf(value) + this.spec.noiseCounts * noise(this.stream, timeMs);
    return Math.max(this.min, Math.min(this.max, Math.round(counts))) | 0;
  }
}
