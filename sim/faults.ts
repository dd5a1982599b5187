/** What can be made to go wrong. Times count from the simulator's start: board time, until a reboot. */
import { z } from 'zod';
import { SimulatorError, type Plant } from './plant.js';

const when = {
  /** By default, now. */
  from_ms: z.int().min(0).optional(),
  /** Without this or `for_ms`, it lasts until the faults are cleared. */
  to_ms: z.int().min(0).optional(),
  for_ms: z.int().min(1).optional(),
};

const faultSchema = z.discriminatedUnion('type', [
  z.strictObject({ ...when, type: z.enum(['cut', 'reboot', 'stall', 'stop_input']) }),
  z.strictObject({ ...when, type: z.enum(['stuck', 'saturated', 'silent']), channel: z.string() }),
  z.strictObject({ ...when, type: z.literal('jam'), axis: z.string().optional() }),
  z.strictObject({
    ...when,
    type: z.literal('switch'),
    axis: z.string().optional(),
    side: z.literal([1, -1]),
  }),
  z.strictObject({ ...when, type: z.literal('drift'), ppm: z.number().min(-200_000).max(200_000) }),
]);

export type Fault = z.output<typeof faultSchema>;
export type TimedFault = Fault & { from_ms: number; to_ms: number };

const TYPES = 'cut, reboot, stall, stop_input, stuck, saturated, silent, jam, switch or drift';

function checkName(what: string, name: string | undefined, parts: { name: string }[]): void {
  const names = parts.map((part) => part.name);
  if (names.includes(name ?? names[0])) return;
  const has = names.length > 0 ? `Choose ${names.join(', ')}.` : 'It has none.';
  throw new SimulatorError(`This rig has no ${what}${name ? ` "${name}"` : ''}. ${has}`);
}

/** Checks a fault against the rig, and settles its times. */
export function scheduleFault(given: unknown, plant: Plant, nowMs: number): TimedFault {
  const parsed = faultSchema.safeParse(given);
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    const problem = path[0] === 'type' ? `its type must be ${TYPES}` : [...path, message].join(': ');
    throw new SimulatorError(`That is not a fault: ${problem}.`);
  }
  const fault = parsed.data;
  if ('channel' in fault) checkName('channel', fault.channel, plant.sensors);
  if (fault.type === 'jam' || fault.type === 'switch') {
    checkName('axis', fault.axis, plant.drives);
    fault.axis ??= plant.drives[0].name;
  }
  const fromMs = Math.max(nowMs, fault.from_ms ?? nowMs);
  const toMs = fault.to_ms ?? fromMs + (fault.for_ms ?? Infinity);
  if (toMs <= fromMs)
    throw new SimulatorError(`This fault would begin at ${fromMs} ms, so give a to_ms later than that.`);
  return { ...fault, from_ms: fromMs, to_ms: toMs };
}
