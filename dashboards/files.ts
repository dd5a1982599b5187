/** The files that set Grafana up. None holds a secret: Grafana reads those from its environment. */
import { stringify } from 'yaml';
import { alertRules, FOLDER } from './alerts.js';
import { COMPOSE_INFLUX_URL, composeOf } from './compose.js';
import { datasourceOf, type Source } from './datasource.js';
import { dashboards } from './index.js';

const DASHBOARD_FOLDER = '/etc/grafana/shearlab';
const HEADER = '# Written by shearlab dashboards, which replaces it each time.';
const READER = { username: '$SHEARLAB_READER_USERNAME', password: '$SHEARLAB_READER_PASSWORD' };
const DATASOURCE_FILE = 'provisioning/datasources/shearlab.yaml';
const COMPOSE_DATASOURCE_FILE = 'compose-datasource.yaml';

/** Grafana and Compose both read `$NAME` as a variable. */
function literal(text: string): string {
  return text.replaceAll('$', () => '$$');
}

/** Grafana's reader takes words such as `no` for booleans, as YAML 1.1 does. */
function yaml(content: object): string {
  const text = stringify(JSON.parse(JSON.stringify(content)), { version: '1.1', lineWidth: 0 });
  return `${HEADER}\n${text}`;
}

/** Whether a file that is there may be replaced. */
export function isOurs(text: string): boolean {
  return text === '' || text.startsWith(HEADER) || text.includes('"uid": "shearlab-');
}

/** By path. `byToken` is for InfluxDB 2.x and 3. */
export function grafanaFiles(
  source: Pick<Source, 'url' | 'database' | 'ca'>,
  byToken: boolean,
): Record<string, string> {
  const database = literal(source.database);
  const datasource = (one: Source): string => yaml({ apiVersion: 1, datasources: [datasourceOf(one)] });
  const pages = Object.entries(dashboards()).map(([name, page]) => [
    `${name}.json`,
    `${JSON.stringify(page, null, 2)}\n`,
  ]);
  const rules = alertRules().map(({ orgID: _org, folderUID: _folder, ruleGroup: _group, ...rule }) => rule);
  // Both name their folder by its title, so that they share it whichever Grafana reads first.
  const provisioning = {
    'provisioning/dashboards/shearlab.yaml': yaml({
      apiVersion: 1,
      providers: [{ name: 'shearlab', type: 'file', folder: FOLDER, options: { path: DASHBOARD_FOLDER } }],
    }),
    'provisioning/alerting/shearlab.yaml': yaml({
      apiVersion: 1,
      groups: [{ orgId: 1, name: FOLDER, folder: FOLDER, interval: '1m', rules }],
    }),
  };
  const mounts = [
    ...pages.map(([file]): [string, string] => [file, `${DASHBOARD_FOLDER}/${file}`]),
    ...Object.keys(provisioning).map((file): [string, string] => [file, `/etc/grafana/${file}`]),
  ];
  return {
    ...Object.fromEntries(pages),
    ...provisioning,
    [DATASOURCE_FILE]: datasource({
      url: literal(source.url),
      database,
      ca: source.ca,
      ...(byToken ? { token: '$SHEARLAB_READER_TOKEN' } : READER),
    }),
    [COMPOSE_DATASOURCE_FILE]: datasource({ url: COMPOSE_INFLUX_URL, database, ...READER }),
    'compose.yaml': yaml(
      composeOf(database, [...mounts, [COMPOSE_DATASOURCE_FILE, `/etc/grafana/${DATASOURCE_FILE}`]]),
    ),
  };
}
