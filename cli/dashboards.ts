/** shearlab dashboards: Grafana's dashboards, alerts and data source, as files or through its HTTP API. */
import type { Command } from 'commander';
import type { DashboardOptions } from './grafana/install.js';
import { JSON_HELP } from './support/output.js';

const HELP = `
--push takes a service account's token from GRAFANA_TOKEN, or from --token-file.
Grafana's login at InfluxDB comes from SHEARLAB_READER_TOKEN, or from
SHEARLAB_READER_USERNAME and SHEARLAB_READER_PASSWORD. It should only read.`;

export function define(command: Command): void {
  command
    .description("Write Grafana's dashboards, alerts and provisioning, or install them in a running Grafana")
    .option('--out <dir>', 'write them here, with a Compose file for InfluxDB and Grafana')
    .option('--push <url>', 'install them in this Grafana; it may be repeated later')
    .option('--token-file <file>', "a file that holds Grafana's token")
    .option('--lab <dir>', 'the laboratory folder', '.')
    .option('--influx <url>', "InfluxDB as Grafana reaches it; by default the laboratory's")
    .option('--database <name>', "the database or bucket; by default the laboratory's, or shearlab")
    .option('--ca <file>', "InfluxDB's certificate, if it is self-signed")
    .option('--json', JSON_HELP)
    .addHelpText('after', HELP)
    .action(async (options: DashboardOptions) => (await import('./grafana/install.js')).install(options));
}
