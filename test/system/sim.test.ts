import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { startBroker } from '../../broker/embedded.js';
import { PacingEdge } from '../support/pacing-edge.js';
import { freePort, MAIN, shearlab } from '../support/shell.js';

async function sim(args: string[], env = {}) {
  const child = spawn(process.execPath, [MAIN, 'sim', '--json', ...args], {
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [printed] = await once(child.stdout, 'data');
  return { child, ...JSON.parse(printed) };
}

it('is a rig with its own broker, a camera, operator actions and faults on demand', async () => {
  const { child, broker, control, camera } = await sim(['--port', '0', '--speed', 'max']);
  const post = (path: string, body: object, headers = {}) =>
    fetch(control + path, { method: 'POST', body: JSON.stringify(body), headers });
  const edge = new PacingEdge(broker, 'sim');
  onTestFinished(() => edge.close());
  await edge.subscribe();

  await post('/operate', { action: 'load', value: 4.3 });
  await post('/faults', { type: 'saturated', channel: 'shear_force', from_ms: 50_000 });
  await edge.runTo(100_000);
  expect(edge.status!.trip).toMatchObject({ cause: 'saturated', ms: 50_000 });
  const truth = await (await fetch(`${control}/truth`)).json();
  expect(truth).toMatchObject({
    ms: 100_000,
    samples: edge.rows.length,
    truth: { vertical_stress_kpa: 4.3 },
  });

  await post('/camera', { fault: 'dead' });
  await expect(fetch(camera)).rejects.toThrow();
  await fetch(`${control}/faults`, { method: 'DELETE' });
  expect((await fetch(camera)).headers.get('content-type')).toBe('image/jpeg');

  for (const body of [{ action: 'dance' }, { action: 'load', value: -1 }, { action: 'x'.repeat(9000) }, []])
    expect((await post('/operate', body)).status).toBe(400);
  expect((await post('/operate', { action: 'lock' }, { origin: control })).status).toBe(403);
  const [renamed] = await once(get(`${control}/truth`, { headers: { host: 'rig.example' } }), 'response');
  expect(renamed.resume().statusCode).toBe(403);

  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

it("joins another broker under its rig's name", async () => {
  const broker = await startBroker({
    port: 0,
    credentials: [{ role: 'board', username: 'a', password: 'p' }],
  });
  onTestFinished(() => broker.close());
  const args = ['--rig', 'a', '--broker', broker.url];
  expect(await shearlab(['sim', ...args])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('password'),
  });
  expect(await sim(args, { SHEARLAB_BOARD_PASSWORD: 'p' })).toMatchObject({ rig: 'a', broker: broker.url });
});

it('refuses bad input with one plain message, and repeats no password', async () => {
  const cases = [
    [['--port', '0', '--specimen', 'clay'], 'Choose uniform, slip, band'],
    [['--port', '0', '--rig', 'a/b'], 'cannot name a rig'],
    [['--port', '0', '--fault', '{"type":"stuck"}'], 'not a fault: channel'],
    [['--broker', `mqtt://a:hush@127.0.0.1:${await freePort()}`], 'leave the login out'],
  ] as const;
  for (const [args, message] of cases) {
    const { code, stderr } = await shearlab(['sim', ...args]);
    expect([code, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining(message)]]);
    expect(stderr).not.toContain('hush');
  }
});
