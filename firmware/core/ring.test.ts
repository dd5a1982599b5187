import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createRing } from './ring.js';

it('keeps the oldest samples when full, and tells of the rest as lost', () => {
  const ring = createRing(3, 2);
  for (let n = 0; n < 5; n++) ring.push(n * 10, [n, null]);
  expect(ring.take('b', 10)).toMatchObject({
    seq: 0,
    lost: 0,
    rows: [0, 1, 2].map((n) => [n * 10, n, null]),
  });
  expect(ring.take('b', 10)).toMatchObject({ seq: 5, lost: 2, rows: [] });
  ring.acknowledge(3);
  ring.push(50, [5, -7]);
  ring.rewind();
  expect(ring.take('b', 10)).toMatchObject({ seq: 5, lost: 2, rows: [[50, 5, -7]] });
});

it('numbers samples past 32 bits', () => {
  const ring = createRing(4, 1);
  ring.next = ring.acked = ring.sent = 2 ** 32 - 2;
  for (let n = 0; n < 4; n++) ring.push(2 ** 40 + n, [n]);
  ring.acknowledge(2 ** 32 - 1);
  expect(ring.take('b', 9)).toMatchObject({ seq: 2 ** 32 - 1, rows: [1, 2, 3].map((n) => [2 ** 40 + n, n]) });
});

it('gives a plain list its every row under any order of pushes, sends, acknowledgements and rewinds', () => {
  const steps = fc.array(fc.tuple(fc.nat(5), fc.nat(8)), { maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(steps, (script) => {
      const ring = createRing(5, 1);
      let held: number[] = [];
      for (const [what, amount] of script) {
        if (what <= 2) {
          if (held.length < 5) held.push(ring.next);
          ring.push(ring.next, [-ring.next - 1]);
        } else if (what === 3) ring.take('b', amount + 1);
        else if (what === 4) ring.rewind();
        else {
          const next = ring.acked + amount;
          ring.acknowledge(next);
          if (next <= ring.next) held = held.filter((seq) => seq >= next);
        }
      }
      ring.rewind();
      const rows = [];
      for (let expected = ring.acked; expected < ring.next;) {
        const batch = ring.take('b', 3);
        expect(batch.seq - batch.lost).toBe(expected);
        rows.push(...batch.rows.map((row, i) => [batch.seq + i, ...row]));
        expected = batch.seq + batch.rows.length;
      }
      expect(rows).toEqual(held.map((seq) => [seq, seq, -seq - 1]));
    }),
    { numRuns: 300, seed: 1 },
  );
});
