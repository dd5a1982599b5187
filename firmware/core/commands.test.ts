import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TestBoard } from '../../test/support/test-board.js';

describe('commands', () => {
  it('gives a repeat the first reply, and moves nothing', () => {
    const board = new TestBoard();
    expect(board.move(100, 100, { id: 7 })).toBeNull();
    board.run(2000);
    board.move(0, 100, { id: 8 });
    board.run(2000);
    expect(board.move(100, 100, { id: 7 })).toBeNull();
    board.run(2000);
    expect(board.shaft.a).toBe(0);
    expect(board.move(5, 9999, { id: 9 })).toBe('rate');
    expect(board.move(5, 1, { id: 9 })).toBe('rate');
  });

  it('refuses what is overtaken, forgotten, late or meant for another boot', () => {
    const board = new TestBoard();
    board.run(1000);
    for (let id = 10; id < 40; id++) board.command({ op: 'clear' }, { id });
    expect(board.move(1, 1, { id: 5 })).toBe('old');
    expect(board.move(1, 1, { id: 10 })).toBe('old');
    expect(board.move(1, 1, { id: 50, deadline_ms: 999 })).toBe('late');
    expect(board.move(1, 1, { id: 51, boot: 'b0' })).toBe('boot');
    expect(board.status()).toMatchObject({ command: 50, axes: [{ state: 'idle' }, {}, {}] });
  });

  it('obeys a stop whatever its id, boot, edge or deadline', () => {
    const board = new TestBoard();
    board.move(1000);
    board.move(1000, 100, { axis: 'b' });
    board.command({ op: 'stop', axis: 'b' }, { id: 900, boot: 'b0', edge: 'e2', deadline_ms: 0 });
    expect(board.status()).toMatchObject({
      command: 2,
      axes: [{ state: 'moving' }, { state: 'stopped' }, {}],
    });
    board.core.receive('command', '{"op":"stop"}');
    expect(board.core.moving()).toBe(false);
  });

  it('does not start a move that its own stop overtook', () => {
    const board = new TestBoard();
    board.ack(0);
    board.command({ op: 'stop' }, { id: 2 });
    expect(board.move(1000, 100, { id: 1 })).toBe('old');
  });

  it('configures all or nothing, and is born again with the new limits', () => {
    const board = new TestBoard();
    const limits = [{ name: 'force', min: -5, max: 5 }];
    expect(board.command({ op: 'configure', record_ms: 1, limits })).toBe('rate');
    expect(board.command({ op: 'configure', limits: [...limits, { name: 'x', min: 0, max: 1 }] })).toBe(
      'invalid',
    );
    board.core.connected();
    expect(board.all('birth').at(-1)!.limits).toEqual([{ name: 'force', min: -10_000, max: 10_000 }]);
    expect(board.command({ op: 'configure', record_ms: 100, limits })).toBeNull();
    board.core.connected();
    board.run(1000);
    expect(board.all('birth').at(-1)!.limits).toEqual(limits);
    expect(board.status()).toMatchObject({ record_ms: 100, next: 11 });
  });

  it('survives any value in any field, and keeps its positions whole', () => {
    const rate = { steps: 10, per_ms: 1000 };
    const hold = { channel: 'force', target: 5, ramp_ms: 0, gain: { steps: 1, counts: 1 }, min: -9, max: 9 };
    const sine = { centre: 0, amplitude: 5, period_ms: 1000, cycles: 1 };
    const whole = { axis: 'a', ride_ms: 0, rate, ...hold, ...sine, record_ms: 100, limits: [] };
    const key = fc.constantFrom(...Object.keys(whole), 'op', 'id', 'edge', 'boot', 'deadline_ms');
    const op = fc.constantFrom('move', 'sine', 'hold', 'configure', 'stop');
    const odd = fc.oneof(fc.jsonValue(), fc.constantFrom(undefined, 0, -1, 0.5, 1e300, [null], { steps: 1 }));
    fc.assert(
      fc.property(op, key, odd, (name, field, value) => {
        const board = new TestBoard();
        board.command({ op: name, ...whole }, { [field]: value });
        for (const topic of ['ack', 'command']) board.core.receive(topic, JSON.stringify(value) ?? '{');
        board.run(200);
        expect(Number.isInteger(board.shaft.a)).toBe(true);
      }),
      { numRuns: 1000, seed: 1 },
    );
  });
});

describe('the owner', () => {
  it('is the first edge heard, and no other may drive', () => {
    const board = new TestBoard();
    board.ack(0);
    expect(board.move(10, 10, { edge: 'e2', id: 99 })).toBe('owner');
    expect(board.command({ op: 'take' }, { edge: 'e2' })).toBe('owner');
    expect(board.move(10)).toBeNull();
  });

  it('lapses after silence when it is not recording', () => {
    const board = new TestBoard();
    board.ack(0, { recording: false });
    board.alone(3000);
    expect(board.status().owner).toBe('');
    board.ack(0, { edge: 'e2' });
    expect(board.status().owner).toBe('e2');
  });

  it("stays through any silence when it records, until an operator's word, which stops its motion", () => {
    const board = new TestBoard();
    board.ack(0);
    board.move(1e6, 10, { ride_ms: 600_000 });
    board.alone(60_000);
    board.ack(50, { edge: 'e2' });
    expect(board.status()).toMatchObject({ owner: 'e1', acked: 0 });
    expect(board.command({ op: 'take' }, { edge: 'e2' })).toBeNull();
    expect(board.status()).toMatchObject({ owner: 'e2', axes: [{ state: 'alone' }, {}, {}] });
    expect(board.move(0)).toBe('owner');
  });
});

describe('a lost link', () => {
  it('stops steered motion within 3 s, and the other axes with it', () => {
    const board = new TestBoard();
    board.move(1e6);
    board.move(1e6, 100, { axis: 'b', ride_ms: 600_000 });
    board.alone(10_000);
    expect(board.shaft).toEqual({ a: 300, b: 300, c: 0 });
    expect(board.status().axes.map(({ state }) => state)).toEqual(['alone', 'alone', 'idle']);
  });

  it('is ridden out for the stated time and no longer', () => {
    const board = new TestBoard();
    board.move(1e6, 10, { ride_ms: 120_000 });
    board.alone(100_000);
    board.ack(101);
    board.alone(200_000);
    expect(board.shaft.a).toBe(2200);
  });

  it('is never ridden out past the buffer, even while acknowledgements arrive that free nothing', () => {
    const board = new TestBoard({ bufferSamples: 30 });
    board.move(1e6, 10, { ride_ms: 600_000 });
    board.alone(100_000, () => board.ack(0));
    expect(board.status().axes[0]).toMatchObject({ state: 'alone', position: 290 });
    expect(board.all('samples').flatMap(({ rows }) => rows.map((row) => row[3]))).toContain(290);
  });
});
