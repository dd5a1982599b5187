import { expect, it, onTestFinished } from 'vitest';
import { startBroker } from '../broker/embedded.js';
import { PacingEdge } from '../test/support/pacing-edge.js';
import { freePort, until } from '../test/support/shell.js';
import { startSimulator, type SimulatorOptions } from './simulator.js';

const SHEAR = { op: 'move', axis: 'shear', target: 72_000, rate: { steps: 2, per_ms: 1000 } } as const;

async function start(options: Partial<SimulatorOptions>) {
  const broker = await startBroker({ port: 0 });
  const edge = new PacingEdge(broker.url, 'r');
  await edge.subscribe();
  const sim = await startSimulator({
    rig: 'r',
    brokerUrl: broker.url,
    speed: Infinity,
    camera: false,
    ...options,
  });
  onTestFinished(async () => {
    edge.close();
    await sim.close();
    await broker.close();
  });
  return { broker, edge, sim };
}

async function shortTest(options: Partial<SimulatorOptions>, grantMs?: number, rideMs = 600_000) {
  const { edge, sim } = await start(options);
  sim.operate({ action: 'load', value: 4.3 });
  await edge.runTo(1_000_000, grantMs);
  sim.operate({ action: 'lock' });
  await edge.command({ ...SHEAR, ride_ms: rideMs });
  await edge.runTo(3_000_000, grantMs);
  return { edge, sim };
}

it('gives the same samples at any speed and with any grants, each sent once', async () => {
  const { edge } = await shortTest({}, undefined, 0);
  expect([edge.rows.length, edge.rowsHeard]).toEqual([3001, 3001]);
  expect(edge.status).toMatchObject({ ms: 3_000_000, axes: [{ state: 'moving' }] });
  expect(edge.rows.at(-1)!.at(-1)).toBe(4000);
  expect((await shortTest({ speed: 5000 }, 77_777)).edge.rows).toEqual(edge.rows);
  expect((await shortTest({ seed: 2 })).edge.rows).not.toEqual(edge.rows);
});

it('really drops its socket in a cut, shears on, and loses nothing', async () => {
  const whole = await shortTest({});
  for (const speed of [Infinity, 5000]) {
    const { edge } = await shortTest({
      speed,
      faults: [{ type: 'cut', from_ms: 1_250_000, for_ms: 590_000 }],
    });
    expect([edge.deaths, edge.status!.connection]).toEqual([1, 2]);
    expect(edge.rows).toEqual(whole.edge.rows);
  }
});

it('stops in a cut that outlasts its allowance, and accounts for every sample', async () => {
  const faults = [{ type: 'cut', from_ms: 1_500_000, to_ms: 2_500_000 }] as const;
  const { edge, sim } = await shortTest({ faults: [...faults] }, undefined, 120_000);
  expect(edge.status!.axes[0]).toMatchObject({ state: 'alone', position: 2 * (500 + 120) - 1 });
  expect([edge.lost, edge.rows.length + edge.lost]).toEqual([401, sim.board.samplesMade]);
});

it('waits for its first grant, and keeps up its heartbeat meanwhile', async () => {
  const { edge } = await start({});
  await edge.waitFor(() => edge.statuses >= 3);
  expect(edge.status).toMatchObject({ ms: 0, next: 1 });
});

it('starts again after a reboot with nothing moving, and the carriage where it was', async () => {
  const { edge, sim } = await shortTest({});
  const before = edge.status!.boot;
  sim.inject({ type: 'reboot' });
  const status = await edge.waitFor(({ boot }) => boot !== before);
  expect(status).toMatchObject({ ms: 0, command: 0, axes: [{ position: 0, state: 'idle' }] });
  expect(sim.truth().shear_displacement_mm).toBeCloseTo(0.4, 3);
});

it('runs by itself at speed 1, and finds a restarted broker again', async () => {
  const { broker, edge, sim } = await start({ speed: 1 });
  await edge.waitFor(({ next }) => next >= 2);
  await broker.close();
  const again = await startBroker({ port: broker.port });
  onTestFinished(() => again.close());
  await until(
    'every sample has arrived',
    () => edge.rows.length >= 4 && edge.rows.length === sim.board.samplesMade,
  );
  expect(edge.rows.slice(0, 4).map((row) => row[0])).toEqual([0, 1000, 2000, 3000]);
});

it('says why it cannot join a broker', async () => {
  const broker = await startBroker({
    port: 0,
    credentials: [{ role: 'board', username: 'a', password: 'p' }],
  });
  onTestFinished(() => broker.close());
  const join = (brokerUrl: string, password: string) =>
    startSimulator({ rig: 'r', brokerUrl, credentials: { username: 'a', password } });
  await expect(join(broker.url, 'wrong')).rejects.toThrow(/Bad username or password/);
  await expect(join(broker.url, 'p')).rejects.toThrow(/may not read the topics of rig "r"/);
  await expect(join(`mqtt://127.0.0.1:${await freePort()}`, 'p')).rejects.toThrow(/ECONNREFUSED/);
});
