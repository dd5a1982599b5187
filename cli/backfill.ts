/** shearlab backfill: fills InfluxDB from run folders. */
import type { Command } from 'commander';
import type { BackfillOptions } from './influx/backfill.js';
import { JSON_HELP } from './support/output.js';

export function define(command: Command): void {
  command
    .description('Fill InfluxDB from run folders; it may be repeated')
    .argument('[runs...]', "run folders, or folders of them; by default the laboratory's runs/")
    .option('--lab <dir>', 'the laboratory folder', '.')
    .option('--influx <url>', "the server, in place of the laboratory's")
    .option('--database <name>', "the database or bucket; by default the laboratory's, or shearlab")
    .option('--ca <file>', "the server's certificate, if it is self-signed")
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      '\nThe login comes from secrets.yaml, or from SHEARLAB_INFLUX_TOKEN, or from\nSHEARLAB_INFLUX_USERNAME and SHEARLAB_INFLUX_PASSWORD.',
    )
    .action(async (runs: string[], options: BackfillOptions) =>
      (await import('./influx/backfill.js')).backfill(runs, options),
    );
}
