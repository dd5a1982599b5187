/** The built firmware's Wi-Fi link to a real broker, under each fault that such links have. */
import { describe, expect, it } from 'vitest';
import { connectClient } from '../../broker/client.js';
import type { Death } from '../../broker/protocol.js';
import { wifiRig } from '../support/espruino/wifi-rig.js';

const gapsIn = (rows: (number | null)[][]) =>
  rows.slice(1).filter(([ms], index) => Math.floor(ms! / 1000) !== Math.floor(rows[index][0]! / 1000) + 1);

describe.each(['esp32', 'espruino-wifi'])('an %s', (model) => {
  it('notices Wi-Fi that carries nothing, shears on, leaves no socket open and loses no sample', async () => {
    const { board, way, edge, move, status } = await wifiRig(model);
    await move(5000, 2, 600_000);
    board.air = 'weak';
    expect(
      await board.runUntil('it gives up', () => board.count('shearlab: the broker is silent')),
    ).toBeLessThan(7500);
    await board.runFor(30_000);
    expect(way.connections.size).toBeLessThanOrEqual(1);
    board.air = 'good';
    await board.runUntil(
      'it has caught up',
      () => status().ms > board.ms - 2000 && edge.rows.length >= status().next,
    );
    expect(status().axes[0].state).toBe('moving');
    expect(way.connections.size).toBe(1);
    expect([edge.lost, gapsIn(edge.rows)]).toEqual([0, []]);
  });

  it('outlives connects that throw while the network is gone, stops a jog, and joins again', async () => {
    const { board, way, edge, move, axisIs } = await wifiRig(model);
    await move(5000, 50);
    await board.runFor(1000);
    const before = { pulses: board.pulses.shear, connects: board.count('connect') };
    board.air = 'gone';
    way.cut();
    await board.runFor(40_000);
    expect(board.pulses.shear - before.pulses).toBeLessThanOrEqual(3 * 50 + 7);
    // An ESP32's connect would block, so it waits for an answer to a ping. The other backs off to 8 s.
    expect(board.count('connect') - before.connects).toBeLessThanOrEqual(model === 'esp32' ? 2 : 9);
    expect(board.log).toContain('shearlab: cannot join the Wi-Fi network: NO_AP_FOUND');
    expect(board.count('leave')).toBe(model === 'esp32' ? 0 : board.count('join'));
    board.air = 'good';
    await axisIs('alone');
    expect([edge.lost, gapsIn(edge.rows)]).toEqual([0, []]);
  });
});

describe('the link', () => {
  it('takes commands whose packets arrive in pieces', async () => {
    const { board, way, move, axisIs } = await wifiRig('espruino-wifi');
    way.trickles = true;
    board.onStep = () => way.trickle(29);
    await move(30, 30);
    await axisIs('arrived');
    expect(board.pulses.shear).toBe(30);
    expect(board.count('shearlab: connected')).toBe(1);
  });

  it('numbers its wills, so that a late one is seen to be older than the status', async () => {
    const { board, broker, way, status } = await wifiRig('espruino-wifi');
    const deaths: Death[] = [];
    const listener = connectClient({ url: broker.url }).on('message', (_topic, payload) =>
      deaths.push(JSON.parse(String(payload))),
    );
    await listener.subscribeAsync('shearlab/rig/death');
    const { boot, connection } = status();
    board.air = 'weak';
    await board.runUntil('it gives up', () => way.orphans.length > 0);
    board.air = 'good';
    await board.runUntil('it is back', () => status().connection > connection);
    way.orphans[0].destroy();
    await board.runUntil('the will comes', () => deaths.length > 0);
    listener.end(true);
    expect(deaths).toEqual([{ boot, connection }]);
  });

  it('stops when its buffer is full, and tells of the gap', async () => {
    const { board, way, edge, move, axisIs } = await wifiRig('espruino-wifi', [
      ['  chips:', '  buffer: 20\n  chips:'],
    ]);
    await move(5000, 10, 600_000);
    way.refuses = true;
    way.cut();
    await board.runFor(30_000);
    way.refuses = false;
    await axisIs('alone');
    expect(board.pulses.shear).toBeLessThanOrEqual(20 * 10);
    await board.runFor(2000);
    expect(edge.lost).toBeGreaterThanOrEqual(10);
    expect(gapsIn(edge.rows)).toHaveLength(1);
  });
});
