import { expect, it } from 'vitest';
import { TestBoard } from '../../test/support/test-board.js';

/** Axis a pushes on a spring, and passes the force limit just after step 1000. */
function overloaded() {
  const board = new TestBoard();
  board.read.force = () => 10 * board.shaft.a;
  board.move(3000, 100, { ride_ms: 600_000 });
  board.move(3000, 100, { axis: 'b', ride_ms: 600_000 });
  board.alone(20_000);
  return board;
}

it('stops every axis within a tick of an overload, with no edge', () => {
  const board = overloaded();
  expect(board.shaft).toEqual({ a: 1002, b: 1002, c: 0 });
  expect(board.status()).toMatchObject({
    trip: { cause: 'limit', name: 'force', side: 1 },
    axes: [{ state: 'tripped' }, { state: 'tripped' }, { state: 'idle' }],
  });
});

it('trips on a spike between two recorded samples, says so at once, and latches', () => {
  const board = new TestBoard();
  board.read.force = () => (board.nowMs === 340 ? -10_001 : 0);
  board.alone(340);
  expect(board.all('status').at(-1)!.trip).toEqual({ cause: 'limit', name: 'force', side: -1, ms: 340 });
  board.run(5000);
  expect(board.move(10)).toBe('tripped');
  board.command({ op: 'clear' });
  expect(board.move(10)).toBeNull();
});

it('after a clear allows only a move away, until the reading is back inside', () => {
  const board = overloaded();
  expect(board.command({ op: 'clear' })).toBeNull();
  board.run(1000);
  expect(board.move(1010)).toBe('limit');
  expect(
    board.command({ op: 'sine', axis: 'c', centre: 0, amplitude: 1, period_ms: 999, cycles: 1, ride_ms: 0 }),
  ).toBe('limit');
  board.read.force = () => 10 * board.shaft.a + (board.nowMs % 40 ? 30 : -30);
  expect(board.move(500, 10)).toBeNull();
  board.run(5000);
  expect(board.status().trip).toBeNull();
  expect(board.move(3000)).toBeNull();
  board.run(2000);
  expect(board.status().trip).toMatchObject({ cause: 'limit' });
});

it('trips again when a move makes worse what happened at rest, and then bars that way', () => {
  const board = new TestBoard();
  board.read.force = () => 11_000 - 10 * board.shaft.a;
  board.run(1000);
  board.command({ op: 'clear' });
  board.move(-1000);
  board.run(2000);
  expect(board.shaft.a).toBe(-12);
  board.command({ op: 'clear' });
  expect([board.move(-1000), board.move(1000)]).toEqual(['limit', null]);
});

it('keeps the barred way when the stop button interrupts the retreat', () => {
  const board = overloaded();
  board.command({ op: 'clear' });
  board.move(0, 1);
  board.stopPressed = true;
  board.run(100);
  board.stopPressed = false;
  board.command({ op: 'clear' });
  expect([board.move(3000), board.move(0)]).toEqual(['limit', null]);
});

it('judges the present reading by new limits at once, and is not upset by the same ones again', () => {
  const board = overloaded();
  const configure = (max: number) =>
    board.command({ op: 'configure', limits: [{ name: 'force', min: -10_000, max }] });
  board.command({ op: 'clear' });
  configure(10_000);
  expect(board.move(3000)).toBe('limit');
  configure(9000);
  expect(board.move(3000)).toBe('tripped');
  configure(20_000);
  board.command({ op: 'clear' });
  expect(board.move(3000)).toBeNull();
});

it('trips on a sensor that saturates, though it has no limit, and will not move blind', () => {
  const board = new TestBoard();
  board.read.height = () => 32767;
  board.run(100);
  expect(board.status().trip).toMatchObject({ cause: 'saturated', name: 'height', side: 1 });
  board.command({ op: 'clear' });
  expect([board.move(5), board.move(-5)]).toEqual(['limit', 'limit']);
});

it('records null for a silent sensor, and stays tripped until it speaks', () => {
  const board = new TestBoard();
  board.move(1000);
  board.read.force = () => null;
  board.run(1000);
  expect(board.status()).toMatchObject({ trip: { cause: 'silent', ms: 520 }, counts: [null, 0] });
  expect(board.all('samples').at(-1)!.rows.at(-1)).toEqual([1000, null, 0, 52, 0, 0]);
  expect(board.command({ op: 'clear' })).toBe('tripped');
  board.read.force = () => 1;
  board.run(20);
  expect(board.command({ op: 'clear' })).toBeNull();
});

it('stops at an end switch, and backs off it through its bounce', () => {
  const board = new TestBoard();
  const press = () =>
    (board.switches.a = board.shaft.a >= 50 || (board.shaft.a > 44 && board.nowMs % 40) ? 1 : 0);
  board.move(1000);
  board.run(2000, () => (board.switches.a = board.shaft.a >= 50 ? 1 : 0));
  expect(board.status()).toMatchObject({
    trip: { cause: 'switch', name: 'a', side: 1 },
    axes: [{ position: 50 }, {}, {}],
  });
  board.command({ op: 'clear' });
  expect([board.move(60), board.move(0)]).toEqual(['limit', null]);
  board.run(2000, press);
  expect(board.status()).toMatchObject({ trip: null, axes: [{ position: 0 }, {}, {}] });
});

it('stops at an end switch that is wired to the wrong end', () => {
  const board = new TestBoard();
  board.move(1000);
  board.run(2000, () => (board.switches.a = board.shaft.a >= 50 ? -1 : 0));
  expect(board.shaft.a).toBe(50);
});

it('refuses a target beyond the travel, and stops at a limit that is narrowed under a move', () => {
  const board = new TestBoard({ limits: [{ name: 'a', min: -100, max: 900 }] });
  expect([board.move(901), board.move(-101), board.move(900, 333)]).toEqual(['limit', 'limit', null]);
  board.command({ op: 'configure', limits: [{ name: 'a', min: 0, max: 200 }] });
  board.run(2000);
  expect(board.shaft.a).toBe(200);
  expect(board.status().trip).toMatchObject({ cause: 'limit', name: 'a', side: 1 });
});

it('trips on the stop input and on a pulled cable, and cannot be cleared while they last', () => {
  let pulled = false;
  const board = new TestBoard({ unplugged: () => pulled });
  const causes = {
    stop_input: (on: boolean) => (board.stopPressed = on),
    unplugged: (on: boolean) => (pulled = on),
  };
  for (const [cause, set] of Object.entries(causes)) {
    board.move(1000);
    set(true);
    board.run(20);
    expect(board.status().trip).toMatchObject({ cause });
    expect(board.command({ op: 'clear' })).toBe('tripped');
    set(false);
    expect(board.command({ op: 'clear' })).toBeNull();
  }
  expect(board.shaft.a).toBe(0);
});

it('does not race to catch up after a stall', () => {
  const board = new TestBoard();
  board.move(1000);
  board.run(100);
  board.nowMs += 1000;
  board.run(1000);
  expect(board.shaft.a).toBe(12);
  expect(board.status().trip).toMatchObject({ cause: 'watchdog' });
});
