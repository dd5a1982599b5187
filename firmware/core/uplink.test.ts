import { expect, it } from 'vitest';
import { TestBoard } from '../../test/support/test-board.js';

const sequenceNumbers = (board: TestBoard) =>
  board.all('samples').flatMap(({ seq, rows }) => rows.map((_, i) => seq + i));

it('is born first, on every connection, with a will that matches', () => {
  const board = new TestBoard();
  expect(board.sent[0].message).toMatchObject({
    version: 1,
    boot: 'b1',
    connection: 1,
    buffer: 600,
    paced: false,
  });
  expect(JSON.parse(board.core.will())).toEqual({ boot: 'b1', connection: 2 });
  board.sent = [];
  board.core.connected();
  expect(board.sent.map(({ name }) => name)).toEqual(['birth', 'samples', 'status']);
  expect(board.all('birth')[0].connection).toBe(2);
});

it('records once a second, sends each sample once while they are acknowledged, and feeds the watchdog', () => {
  const board = new TestBoard();
  board.read.force = () => board.nowMs / 10;
  board.ack(board.status().next);
  board.run(3000);
  expect(board.all('samples').flatMap(({ rows }) => rows)).toEqual(
    [0, 1, 2, 3].map((s) => [s * 1000, s * 100, 0, 0, 0, 0]),
  );
  expect(board.kicks).toBe(151);
});

it('goes back to the first sample that is not acknowledged', () => {
  const board = new TestBoard();
  board.run(2000);
  board.sent = [];
  for (let s = 0; s < 3; s++) {
    board.alone(1000);
    board.ack(3);
  }
  expect(sequenceNumbers(board).filter((seq) => seq === 3).length).toBeGreaterThan(1);
  expect(Math.min(...sequenceNumbers(board))).toBe(3);
});

it('does not resend to nobody, and resends at once to an edge that comes back', () => {
  const board = new TestBoard();
  board.run(1000);
  board.alone(5000);
  board.sent = [];
  board.alone(20_000);
  expect(sequenceNumbers(board)).toHaveLength(20);
  expect(board.all('status')).toHaveLength(20);
  board.sent = [];
  board.ack(2);
  board.alone(200);
  expect(sequenceNumbers(board)).toEqual(Array.from({ length: 25 }, (_, i) => i + 2));
});

it('never lets a status overtake its samples, however slow the link', () => {
  const board = new TestBoard();
  board.room = 0;
  board.alone(700_000);
  board.alone(5000, () => (board.room = 1));
  let covered = 0;
  for (const { name, message } of board.sent) {
    if (name === 'samples') covered = message.seq + message.rows.length;
    if (name === 'status') expect(message.next).toBeLessThanOrEqual(covered);
  }
  expect(board.all('status').at(-1)!.next).toBeGreaterThan(700);
  expect(sequenceNumbers(board)).toEqual(Array.from({ length: 600 }, (_, i) => i));
});

it('frees nothing for another edge, another boot or samples that it never made', () => {
  const board = new TestBoard();
  board.ack(0);
  board.alone(2000);
  board.ack(3, { edge: 'e2' });
  board.ack(3, { boot: 'b0' });
  board.ack(99);
  expect(board.status()).toMatchObject({ acked: 0, next: 3, owner: 'e1' });
});

it('keeps time past 2^31 and 2^32 ms', () => {
  for (const edgeMs of [2 ** 31, 2 ** 32]) {
    const startMs = Math.floor(edgeMs / 1000) * 1000 - 1000;
    const board = new TestBoard({ startMs });
    board.ack(1);
    expect(board.move(300)).toBeNull();
    board.run(4000);
    expect(board.all('samples').at(-1)!.rows.at(-1)).toEqual([startMs + 4000, 0, 0, 300, 0, 0]);
  }
});

it('still sends a status now and then while an edge is heard but acknowledges nothing of a long backlog', () => {
  const board = new TestBoard({ tickMs: 100, batchRows: 8 });
  board.command({ op: 'configure', record_ms: 100 });
  board.alone(70_000, () => board.ack(0));
  const before = board.all('status').length;
  board.alone(30_000, () => board.ack(0));
  expect(board.all('status').length - before).toBeGreaterThanOrEqual(5);
});
