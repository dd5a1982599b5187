/**
 * Interpolation of the frame by the cubic O-MOMS spline, β³ + β³″/42.
 * It reads the same 4 × 4 pixels as the cubic B-spline, and has less sub-pixel bias.
 */
import {
  BORDER_PX,
  COLUMNS_PER_TASK,
  FRAME_HEIGHT,
  FRAME_PIXELS,
  FRAME_SPLINE,
  FRAME_STRIDE,
  FRAME_WIDTH,
  ROWS_PER_TASK,
  WARP_A,
  WARP_B,
  WARP_C,
  WARP_D,
  WARP_X,
  WARP_Y,
} from '../tracking/layout';
import {
  addProduct,
  get,
  half,
  header,
  offsetsFrom,
  pixelBytes,
  sampleSheet,
  sheetStride,
  side,
  splat,
  unpackRow,
  workspace,
} from './memory';

/** The root of 4 z² + 13 z + 4, since the spline is 4/21, 13/21, 4/21 at its knots. */
const POLE: f64 = -0.34413115425505;
/** The weights below are six times too large in each direction, which saves a product. */
const GAIN: f64 = (((1 - POLE) / (1 + POLE)) * (1 - POLE) * (1 - POLE)) / 36;
/** Adding 1.5 × 2²³ leaves a whole number in a float's low bits, faster than a conversion does. */
const ROUNDER: f32 = 12582912;

// inline
function pairAt(centre: i32, distance: i32): v128 {
  return f32x4.add(v128.load(centre - 4 * distance), v128.load(centre + 4 * distance));
}

/** The prefilter along rows. Its response z^|k| is cut off at 8 pixels, where it is 0.0002. */
export function filterRows(band: i32): void {
  const stride = header(FRAME_STRIDE);
  const width = header(FRAME_WIDTH);
  const line = workspace;
  const pole = splat(POLE);
  const poleSquared = splat(POLE * POLE);
  const gain = splat(GAIN);
  const end = min((band + 1) * ROWS_PER_TASK, header(FRAME_HEIGHT));
  for (let row = band * ROWS_PER_TASK; row < end; row++) {
    unpackRow(header(FRAME_PIXELS) + row * stride * pixelBytes, line, width);
    const out = header(FRAME_SPLINE) + ((row * stride) << 2);
    for (let at = 32; at < (width - 8) << 2; at += 16) {
      const centre = line + at;
      let even = addProduct(pairAt(centre, 6), poleSquared, pairAt(centre, 8));
      let odd = addProduct(pairAt(centre, 5), poleSquared, pairAt(centre, 7));
      even = addProduct(pairAt(centre, 4), poleSquared, even);
      odd = addProduct(pairAt(centre, 3), poleSquared, odd);
      even = addProduct(pairAt(centre, 2), poleSquared, even);
      odd = addProduct(pairAt(centre, 1), poleSquared, odd);
      even = addProduct(v128.load(centre), poleSquared, even);
      v128.store(out + at, f32x4.mul(gain, addProduct(even, pole, odd)));
    }
  }
}

function recurse(first: i32, bytes: i32, rowStep: i32, rows: i32): void {
  const pole = splat(POLE);
  for (let row = 1; row < rows; row++) {
    const start = first + row * rowStep;
    for (let at = start; at < start + bytes; at += 16) {
      v128.store(at, addProduct(v128.load(at), pole, v128.load(at - rowStep)));
    }
  }
}

/** The prefilter down and up the columns. Its start has died away within the border. */
export function filterColumns(band: i32): void {
  const rowBytes = header(FRAME_STRIDE) << 2;
  const rows = header(FRAME_HEIGHT);
  const left = 8 + band * COLUMNS_PER_TASK;
  const bytes = min(COLUMNS_PER_TASK, header(FRAME_WIDTH) - 8 - left) << 2;
  const top = header(FRAME_SPLINE) + (left << 2);
  recurse(top, bytes, rowBytes, rows);
  recurse(top + (rows - 1) * rowBytes, bytes, -rowBytes, rows);
}

/** Whether the warped patch lies in the frame, give or take `slackPx`. False for a warp that holds NaN. */
export function isInView(record: i32, slackPx: f64): bool {
  const alongX = abs(get(record, WARP_A)) + abs(get(record, WARP_B));
  const alongY = abs(get(record, WARP_C)) + abs(get(record, WARP_D));
  const edge = <f64>BORDER_PX - slackPx;
  const x = get(record, WARP_X);
  const y = get(record, WARP_Y);
  return (
    max(alongX, alongY) < 5 &&
    min(x - half * alongX, <f64>header(FRAME_WIDTH) - 1 - x - half * alongX) >= edge &&
    min(y - half * alongY, <f64>header(FRAME_HEIGHT) - 1 - y - half * alongY) >= edge
  );
}

// inline
function blend(a: v128, b: v128, c: v128, d: v128, w0: v128, w1: v128, w2: v128, w3: v128): v128 {
  return f32x4.add(addProduct(f32x4.mul(a, w0), b, w1), addProduct(f32x4.mul(c, w2), d, w3));
}

/** One row of the spline for four pixels that lie side by side. */
// inline
function along(at: i32, w0: v128, w1: v128, w2: v128, w3: v128): v128 {
  return blend(v128.load(at), v128.load(at, 4), v128.load(at, 8), v128.load(at, 12), w0, w1, w2, w3);
}

/** Four columns of the spline for one pixel, whose weights stand 16 bytes apart from `weights` on. */
// inline
function down(at: i32, rowBytes: i32, weights: i32): v128 {
  return blend(
    v128.load(at),
    v128.load(at + rowBytes),
    v128.load(at + 2 * rowBytes),
    v128.load(at + 3 * rowBytes),
    v128.load32_splat(weights),
    v128.load32_splat(weights, 16),
    v128.load32_splat(weights, 32),
    v128.load32_splat(weights, 48),
  );
}

/** Transposes the columns of four pixels, and blends them. */
// inline
function across(p: v128, q: v128, r: v128, s: v128, w0: v128, w1: v128, w2: v128, w3: v128): v128 {
  const pqLow = v128.shuffle<f32>(p, q, 0, 4, 1, 5);
  const rsLow = v128.shuffle<f32>(r, s, 0, 4, 1, 5);
  const pqHigh = v128.shuffle<f32>(p, q, 2, 6, 3, 7);
  const rsHigh = v128.shuffle<f32>(r, s, 2, 6, 3, 7);
  const first = v128.shuffle<f64>(pqLow, rsLow, 0, 2);
  const second = v128.shuffle<f64>(pqLow, rsLow, 1, 3);
  const third = v128.shuffle<f64>(pqHigh, rsHigh, 0, 2);
  return blend(first, second, third, v128.shuffle<f64>(pqHigh, rsHigh, 1, 3), w0, w1, w2, w3);
}

/** The weight of the knot at distance 2 − t. */
// inline
function outerWeight(t: v128): v128 {
  return f32x4.mul(t, addProduct(splat(1.0 / 7), t, t));
}

/** The weight of the knot at distance t, from outerWeight(t). */
// inline
function innerWeight(t: v128, outer: v128): v128 {
  return addProduct(addProduct(splat(26.0 / 7), splat(3), outer), splat(-6), f32x4.mul(t, t));
}

// inline
function remainingWeight(a: v128, b: v128, c: v128): v128 {
  return f32x4.sub(f32x4.sub(splat(6), a), f32x4.add(b, c));
}

/** Fills the sample sheet with the frame as seen through the record's warp, which must be in view. */
export function sampleFrame(record: i32): void {
  const rowBytes = header(FRAME_STRIDE) << 2;
  const wholeX = floor(get(record, WARP_X));
  const wholeY = floor(get(record, WARP_Y));
  const origin = header(FRAME_SPLINE) + (<i32>wholeY - 1) * rowBytes + ((<i32>wholeX - 1) << 2);
  const stride = splat(header(FRAME_STRIDE));
  const stepX = splat(4 * get(record, WARP_A));
  const stepY = splat(4 * get(record, WARP_C));
  const weights = workspace;
  for (let row = 0; row < side; row++) {
    const eta = <f64>row - half;
    const rowX = splat(get(record, WARP_X) - wholeX + get(record, WARP_B) * eta);
    const rowY = splat(get(record, WARP_Y) - wholeY + get(record, WARP_D) * eta);
    let x = addProduct(rowX, splat(get(record, WARP_A)), offsetsFrom(0));
    let y = addProduct(rowY, splat(get(record, WARP_C)), offsetsFrom(0));
    const start = sampleSheet + row * sheetStride;
    for (let out = start, end = start + (side << 2); out < end; out += 16) {
      const knotX = f32x4.floor(x);
      const knotY = f32x4.floor(y);
      const tx = f32x4.sub(x, knotX);
      const ty = f32x4.sub(y, knotY);
      x = f32x4.add(x, stepX);
      y = f32x4.add(y, stepY);
      // Shifting out the top two bits of the rounder leaves its bit 22, which `base` takes off again.
      const knots = i32x4.shl(f32x4.add(addProduct(knotX, knotY, stride), f32x4.splat(ROUNDER)), 2);
      const base = origin - (reinterpret<i32>(ROUNDER) << 2);
      const at = base + i32x4.extract_lane(knots, 0);
      const x0 = outerWeight(f32x4.sub(splat(1), tx));
      const x3 = outerWeight(tx);
      const x1 = innerWeight(tx, x3);
      const x2 = remainingWeight(x0, x3, x1);
      const y0 = outerWeight(f32x4.sub(splat(1), ty));
      const y3 = outerWeight(ty);
      const y1 = innerWeight(ty, y3);
      const y2 = remainingWeight(y0, y3, y1);
      const apart = i32x4.sub(knots, v128.shuffle<i32>(knots, knots, 0, 0, 0, 0));
      if (!v128.any_true(v128.xor(apart, i32x4(0, 4, 8, 12)))) {
        const upper = f32x4.mul(y0, along(at, x0, x1, x2, x3));
        const middle = addProduct(upper, y1, along(at + rowBytes, x0, x1, x2, x3));
        const lower = addProduct(middle, y2, along(at + 2 * rowBytes, x0, x1, x2, x3));
        v128.store(out, addProduct(lower, y3, along(at + 3 * rowBytes, x0, x1, x2, x3)));
      } else {
        v128.store(weights, y0);
        v128.store(weights, y1, 16);
        v128.store(weights, y2, 32);
        v128.store(weights, y3, 48);
        const p = down(at, rowBytes, weights);
        const q = down(base + i32x4.extract_lane(knots, 1), rowBytes, weights + 4);
        const r = down(base + i32x4.extract_lane(knots, 2), rowBytes, weights + 8);
        const s = down(base + i32x4.extract_lane(knots, 3), rowBytes, weights + 12);
        v128.store(out, across(p, q, r, s, x0, x1, x2, x3));
      }
    }
  }
}
