import { describe, expect, it } from 'vitest';
import { TestBoard } from '../../test/support/test-board.js';

const positions = (board: TestBoard, durationMs: number) => {
  const seen: number[] = [];
  board.run(durationMs, () => seen.push(board.shaft.a));
  return seen;
};
const differences = (values: number[]) => values.slice(1).map((value, i) => value - values[i]);

describe('a move', () => {
  // At 0.0001 mm a step.
  it.each([
    ['0.00001 mm/min for 30 days', 1, 600_000, 30 * 86_400_000, 3_600_000],
    ['0.012 mm/min for 10 hours', 2003, 1_000_000, 36_000_000, 60_000],
    ['10 mm/min for a minute', 5000, 3000, 60_000, 20],
  ])('is on its exact step at every tick: %s', (_name, steps, perMs, durationMs, tickMs) => {
    const board = new TestBoard({ tickMs });
    board.command({
      op: 'move',
      axis: 'a',
      target: 2e9,
      rate: { steps, per_ms: perMs },
      ride_ms: 2 * tickMs,
    });
    board.run(durationMs, () => {
      // The first portion of a fast move is cut short, and made up soon after.
      if (board.nowMs < 200) return;
      expect(board.shaft.a).toBe(Number((BigInt(board.nowMs + tickMs) * BigInt(steps)) / BigInt(perMs)));
    });
    expect(board.shaft.a).toBeGreaterThan(4000);
  });

  it('arrives exactly, says so at once, and hands over only bounded portions', () => {
    const board = new TestBoard();
    board.move(-1234, 2000);
    board.alone(700);
    expect(board.all('status').at(-1)!.axes[0]).toEqual({
      position: -1234,
      state: 'arrived',
      command: 1,
      cycles: 0,
    });
    expect(board.shaft.a).toBe(-1234);
    expect(board.largestPortion).toBe(40);
  });

  it('counts only the steps that a short queue takes', () => {
    const board = new TestBoard();
    board.queue = 7;
    board.move(1000, 1000);
    board.run(1500);
    expect(board.status().axes[0]).toMatchObject({ position: board.shaft.a, state: 'moving' });
    board.run(2000);
    expect(board.shaft.a).toBe(1000);
  });

  it('goes on stepping when it is replaced more often than it steps', () => {
    const board = new TestBoard();
    for (let s = 0; s < 101; s++) {
      board.command({
        op: 'move',
        axis: 'a',
        target: 500 + s,
        rate: { steps: 1, per_ms: 10_000 },
        ride_ms: 0,
      });
      board.run(1000);
    }
    expect(board.shaft.a).toBe(10);
  });

  it.each([3000, 150])('ramps up and down over %i steps within the acceleration of the axis', (target) => {
    const board = new TestBoard({ axis: { rampMs: 500 } });
    board.move(target, 2000);
    const speeds = differences([0, ...positions(board, 3000)]);
    // 4000 steps/s² is 1.6 steps a tick each tick. Whole steps add up to 2.
    expect(Math.max(...differences([0, ...speeds]).map(Math.abs))).toBeLessThan(3.7);
    expect(board.shaft.a).toBe(target);
  });

  it('takes up backlash at each reversal without counting it', () => {
    const board = new TestBoard({ axis: { backlashSteps: 55 } });
    for (const [target, shaft] of [
      [100, 100],
      [40, -15],
      [41, 41],
    ]) {
      board.move(target);
      board.run(2000);
      expect([board.status().axes[0].position, board.shaft.a]).toEqual([target, shaft]);
    }
  });
});

describe('a sine', () => {
  const sine = {
    op: 'sine',
    axis: 'a',
    centre: 0,
    amplitude: 3000,
    period_ms: 10_000,
    cycles: 3,
    ride_ms: 0,
  };

  it('follows its curve, counts its cycles and ends at its centre', () => {
    const board = new TestBoard();
    board.command(sine);
    const seen = positions(board, 25_000);
    const errors = seen.map((at, i) => at - 3000 * Math.sin((2 * Math.PI * (i + 2) * 20) / 10_000));
    expect(Math.max(...errors.slice(25).map(Math.abs))).toBeLessThanOrEqual(0.5);
    expect(board.status().axes[0]).toMatchObject({ state: 'moving', cycles: 2 });
    board.run(6000);
    expect(board.status().axes[0]).toMatchObject({ state: 'arrived', cycles: 3, position: 0 });
  });

  it('is refused when too fast, too wide or away from its centre', () => {
    const board = new TestBoard({ limits: [{ name: 'a', min: -2999, max: 9000 }] });
    expect(board.command({ ...sine, amplitude: 3200 })).toBe('rate');
    expect(board.command(sine)).toBe('limit');
    expect(board.command({ ...sine, centre: 50 })).toBe('invalid');
  });
});

describe('a hold', () => {
  const hold = {
    ...{ op: 'hold', axis: 'a', channel: 'height', target: 2000, ramp_ms: 0, ride_ms: 600_000 },
    ...{ gain: { steps: 1, counts: -4 }, rate: { steps: 1000, per_ms: 1000 }, min: -5000, max: 5000 },
  };

  it.each([0.25, 1, 5])(
    'settles with noise, a lagging sensor and a plant %f times as stiff as told',
    (off) => {
      const board = new TestBoard();
      let converting = 0;
      board.read.height = () => {
        if (board.nowMs % 100) return null;
        const ready = converting;
        converting = Math.round(-4 * off * board.shaft.a + 10 * Math.sin(board.nowMs * 12.9898));
        return ready;
      };
      board.command(hold);
      board.run(20_000);
      const errors = positions(board, 10_000).map((at) => Math.abs(-4 * off * at - 2000));
      expect(Math.max(...errors)).toBeLessThanOrEqual(10 + 4 * off);
    },
  );

  it('ramps its set point from the present reading, with no edge', () => {
    const board = new TestBoard();
    board.read.height = () => 1000 - 4 * board.shaft.a;
    board.run(100);
    board.command({ ...hold, ramp_ms: 100_000 });
    board.alone(50_000);
    expect(Math.abs(board.read.height()! - 1500)).toBeLessThan(10);
  });

  it('keeps to its rate and its range when the sensor is stuck', () => {
    const board = new TestBoard();
    board.command({ ...hold, rate: { steps: 100, per_ms: 1000 }, min: -500 });
    board.run(2000);
    expect(board.shaft.a).toBe(-200);
    board.run(10_000);
    expect(board.shaft.a).toBe(-500);
  });
});
