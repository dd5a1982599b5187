/** Presents the bench to the firmware core as a board's channels, axes and first limits. */
import type { Limit } from '../broker/protocol.js';
import type { Hardware } from '../firmware/core/hardware.js';
import type { Bench } from './bench.js';

const SILENT_MS = 500;

export function wire(bench: Bench, noiseMs: () => number): Pick<Hardware, 'channels' | 'axes' | 'limits'> {
  return {
    channels: bench.converters.map(({ spec, min, max }, index) => ({
      name: spec.name,
      min,
      max,
      delay_ms: 0 - spec.lagMs,
      silentMs: SILENT_MS,
      read: () => bench.read(index, noiseMs()),
    })),
    axes: bench.steppers.map((stepper, index) => ({
      name: stepper.spec.name,
      max_steps_per_s: stepper.spec.maxStepsPerS,
      rampMs: stepper.spec.rampMs,
      backlashSteps: stepper.spec.backlashSteps,
      endSwitch: () => bench.endSwitch(index),
      step(steps) {
        stepper.step(steps);
        return steps;
      },
    })),
    limits: bench.converters.flatMap((converter): Limit[] => {
      const { name, limits } = converter.spec;
      if (!limits) return [];
      const ends = [limits.min, limits.max].map((value) => Math.round(converter.countsOf(value)));
      return [{ name, min: Math.min(...ends), max: Math.max(...ends) }];
    }),
  };
}
