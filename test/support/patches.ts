import type { PatchGrid, Positions } from '../../edge/piv/index.js';

/** Patches 1 mm apart on a face 70 mm long and 16 mm high, as a camera at 10 px/mm would lay them. */
export function facePatches() {
  const [columns, rows] = [69, 15];
  const each = (value: (patch: number) => number) =>
    Float64Array.from({ length: columns * rows }, (_, patch) => value(patch));
  const first = {
    x: each((patch) => 1 + (patch % columns)),
    y: each((patch) => rows - Math.floor(patch / columns)),
  };
  const grid: PatchGrid = {
    count: columns * rows,
    patchPx: 21,
    stepPx: 10,
    x0Px: first.x.map((x) => 10 * x),
    y0Px: first.y.map((y) => 160 - 10 * y),
    columns,
    rows,
    patchAt: Int32Array.from(first.x.keys()),
  };
  const moved = (move: (x: number, y: number) => [number, number]): Positions => ({
    x: each((patch) => move(first.x[patch], first.y[patch])[0]),
    y: each((patch) => move(first.x[patch], first.y[patch])[1]),
  });
  return { grid, first, moved, heightMm: 16 };
}
