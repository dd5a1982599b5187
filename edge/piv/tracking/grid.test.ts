import fc from 'fast-check';
import { expect, it } from 'vitest';
import { layGrid, rectangle } from './grid.js';

it('starts 10 px from the edges, with patches half a patch apart', () => {
  const grid = layGrid(512, 300, {});
  expect([grid.x0Px[0], grid.y0Px[0], grid.x0Px[1], grid.columns, grid.rows]).toEqual([40, 40, 70, 15, 8]);
});

it('fills a region of just one patch, whose centre lies between pixels when its side is even', () => {
  const grid = layGrid(100, 100, {
    patchPx: 20,
    region: rectangle({ left: 0, top: 80, right: 19, bottom: 99 }),
  });
  expect([...grid.x0Px, ...grid.y0Px]).toEqual([9.5, 89.5]);
});

it('keeps exactly those patches that lie wholly inside a triangle', () => {
  const region = [
    { x: 0, y: 0 },
    { x: 300, y: 0 },
    { x: 0, y: 300 },
  ];
  const grid = layGrid(400, 400, { patchPx: 21, stepPx: 10, region });
  expect(grid.x0Px.every((x, patch) => x + grid.y0Px[patch] + 20 <= 300)).toBe(true);
  expect(grid.count).toBe((27 * 28) / 2);
});

it('leaves out exactly those patches that a mask touches, however small it is', () => {
  const place = fc.integer({ min: 0, max: 150 }).map((value) => value + 0.5);
  const size = fc.integer({ min: 1, max: 60 });
  const options = { patchPx: 21, stepPx: 15 };
  const all = layGrid(200, 200, options);
  fc.assert(
    fc.property(place, place, size, size, (left, top, width, height) => {
      const box = { left, top, right: left + width, bottom: top + height };
      const clear = (x: number, y: number) =>
        x + 10 < left || x - 10 > box.right || y + 10 < top || y - 10 > box.bottom;
      const { patchAt } = layGrid(200, 200, { ...options, masks: [rectangle(box)] });
      expect(Array.from(patchAt, (patch) => patch >= 0)).toEqual(
        Array.from(all.x0Px, (x, patch) => clear(x, all.y0Px[patch])),
      );
    }),
  );
});
