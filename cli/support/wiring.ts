/** What every kind of wired board takes from a rig file: its first limits, and a check that all is wired. */
import type { Limit } from '../../broker/protocol.js';
import type { Rig } from '../../edge/settings/rig.js';
import { InputError } from '../../edge/support/errors.js';

export function limitsOf(rig: Rig): Limit[] {
  const limit = (name: string, ends: number[]): Limit => ({
    name,
    min: Math.round(Math.min(...ends)),
    max: Math.round(Math.max(...ends)),
  });
  return [
    ...Object.entries(rig.channels).flatMap(([name, { limits, per_count, zero_counts }]) =>
      limits
        ? limit(
            name,
            [limits.min, limits.max].map((value) => value / per_count + zero_counts),
          )
        : [],
    ),
    ...Object.entries(rig.axes).map(([name, { travel, per_step }]) =>
      limit(name, [travel.min / per_step, travel.max / per_step]),
    ),
  ];
}

export function checkWired(
  file: string,
  section: string,
  described: string[],
  place: string,
  wired: string[],
): void {
  const fail = (problem: string): never => {
    throw new InputError(`${file}: ${problem}.`);
  };
  for (const [index, name] of wired.entries()) {
    if (!described.includes(name))
      fail(`${place} has "${name}", which is not under ${section}. Add it there`);
    if (wired.indexOf(name) < index) fail(`${place} has "${name}" twice. Remove one`);
  }
  for (const name of described)
    if (!wired.includes(name)) fail(`${section}.${name} is not wired. Add it to ${place}`);
}
