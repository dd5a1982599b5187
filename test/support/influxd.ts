import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { freePort, scratchFolder, until } from './shell.js';

export interface Series {
  name: string;
  tags?: Record<string, string>;
  columns: string[];
  values: (number | string | null)[][];
}

function listens(port: number) {
  return new Promise<boolean>((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(!!socket.destroy())).on('error', () =>
      resolve(false),
    );
  });
}

/** A real influxd on free loopback ports, which reports to nobody. */
export async function startInfluxd({ started = true } = {}) {
  const folder = scratchFolder();
  const [port, rpcPort] = await Promise.all([freePort(), freePort()]);
  const config = join(folder, 'influxdb.conf');
  const url = `http://127.0.0.1:${port}`;
  const settings = `reporting-enabled = false
bind-address = "127.0.0.1:${rpcPort}"
[meta]
dir = "${folder}/meta"
[data]
dir = "${folder}/data"
wal-dir = "${folder}/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[continuous_queries]
enabled = false
[http]
bind-address = "127.0.0.1:${port}"
log-enabled = false
pprof-enabled = false
`;
  let server: ChildProcess | undefined;
  const kill = () => server?.kill('SIGKILL');

  /** Also after `stop`, on the same port and data. `http` is more lines for its [http] section. */
  async function start(http = '') {
    writeFileSync(config, `${settings}${http}\n`);
    let [said, failure] = ['', ''];
    server = spawn('influxd', ['run', '-config', config], { stdio: ['ignore', 'ignore', 'pipe'] });
    server.stderr!.on('data', (text) => (said = (said + text).slice(-2000)));
    server.on(
      'error',
      ({ message }) => (failure = `${message}. Install Debian's influxdb, as make test does.`),
    );
    server.on('exit', () => (failure = said));
    process.once('exit', kill);
    await until('influxd listens', () => {
      if (failure) throw new Error(`influxd did not start: ${failure}`);
      return listens(port);
    });
  }

  /** At once, as in a crash. */
  async function stop() {
    process.off('exit', kill);
    if (!server || server.exitCode !== null || server.signalCode !== null) return;
    await Promise.all([once(server, 'exit'), kill()]);
  }

  /** Times are in milliseconds. A database that is not there yet gives nothing. */
  async function series(q: string, db = 'shearlab'): Promise<Series[]> {
    const body = new URLSearchParams({ q, db, epoch: 'ms' });
    const response = await fetch(`${url}/query`, { method: 'POST', body });
    const answer = (await response.json()) as {
      error?: string;
      results?: { error?: string; series?: Series[] }[];
    };
    const error = answer.error ?? answer.results![0].error;
    if (error && !error.startsWith('database not found')) throw new Error(`${error}: ${q}`);
    return answer.results?.[0].series ?? [];
  }

  /** Each row with its tags, by column. */
  async function rows(...query: Parameters<typeof series>) {
    return (await series(...query)).flatMap(({ tags, columns, values }) =>
      values.map((row): Record<string, number | string | null> => ({
        ...tags,
        ...Object.fromEntries(columns.map((column, at) => [column, row[at]])),
      })),
    );
  }

  if (started) await start();
  return { url, start, stop, series, rows };
}

export type Influxd = Awaited<ReturnType<typeof startInfluxd>>;
