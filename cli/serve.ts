/** shearlab serve: runs every rig of a laboratory folder, until it is stopped. */
import type { Command } from 'commander';
import { JSON_HELP, printResult, say } from './support/output.js';

interface Options {
  lab: string;
  json?: boolean;
}

/** Short, since the next start sends what is left. */
const INFLUX_WAIT_MS = 2000;

async function action({ lab, json }: Options): Promise<void> {
  const { loadLaboratory } = await import('../edge/settings/laboratory.js');
  const { interrupted, startServing } = await import('./support/serving.js');
  const stopped = interrupted();
  const { laboratory, consoleUrl, close } = await startServing(loadLaboratory(lab), {
    influxWaitMs: INFLUX_WAIT_MS,
  });
  try {
    const { brokerUrl: broker, stations } = laboratory;
    const rigs = [...stations.keys()];
    printResult(json, { console: consoleUrl, broker, rigs }, () =>
      [`Console  ${consoleUrl}`, `Broker   ${broker}`, `Rigs     ${rigs.join(', ')}`].join('\n'),
    );
    await stopped;
    for (const station of stations.values())
      if (station.view().run)
        say(
          `${station.name} is in mid-test. Its board goes on alone for its ride_out time, and the next serve takes the test up.`,
        );
  } finally {
    await close();
  }
}

export function define(command: Command): void {
  command
    .description("Run a laboratory's rigs, with their console, and take up unfinished tests")
    .option('--lab <dir>', 'the laboratory folder', '.')
    .option('--json', JSON_HELP)
    .action(action);
}
