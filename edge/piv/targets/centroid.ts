/** The centre of one dark dot on light paper, to a small part of a pixel. */
import type { GreyImage, Point } from '../types.js';

/** An ellipse, by its centre and the second moments of its area. */
export interface Dot extends Point {
  xx: number;
  xy: number;
  yy: number;
}

/** In radii from the centre: what counts as ink whatever it shows (some targets have a hole), and the paper. */
const CORE = 0.6;
const PAPER = { from: 1.35, to: 1.65 };
const DARKEST_PAPER = 0.6;
const ROUNDS = 8;

export function radiusOf({ xx, xy, yy }: Dot): number {
  return 2 * (xx * yy - xy * xy) ** 0.25;
}

/** Calls `visit` with each pixel from `inner` to `outer` radii of the dot. False if any lies outside the image. */
function visitRing(
  { data, width, height }: GreyImage,
  dot: Dot,
  [inner, outer]: [number, number],
  visit: (dx: number, dy: number, grey: number, radii: number) => void,
): boolean {
  const scale = 1 / (4 * (dot.xx * dot.yy - dot.xy ** 2));
  const [reachX, reachY] = [2 * outer * Math.sqrt(dot.xx), 2 * outer * Math.sqrt(dot.yy)];
  if (!(dot.x >= reachX && dot.y >= reachY && dot.x + reachX < width - 1 && dot.y + reachY < height - 1))
    return false;
  for (let y = Math.ceil(dot.y - reachY); y <= dot.y + reachY; y++) {
    for (let x = Math.ceil(dot.x - reachX); x <= dot.x + reachX; x++) {
      const dx = x - dot.x;
      const dy = y - dot.y;
      const radii = Math.sqrt(scale * (dot.yy * dx * dx - 2 * dot.xy * dx * dy + dot.xx * dy * dy));
      if (radii >= inner && radii < outer) visit(dx, dy, data[y * width + x], radii);
    }
  }
  return true;
}

/** The paper's brightness as a plane, since light that falls off across a dot would pull its centre aside. */
function paperAround(
  image: GreyImage,
  dot: Dot,
): { level: number; slopeX: number; slopeY: number; deviation: number } | null {
  let [count, sum, squares, alongX, alongY, xx, yy, sumX, sumY] = [0, 0, 0, 0, 0, 0, 0, 0, 0];
  const inside = visitRing(image, dot, [PAPER.from, PAPER.to], (dx, dy, grey) => {
    count++;
    sum += grey;
    squares += grey * grey;
    alongX += grey * dx;
    alongY += grey * dy;
    xx += dx * dx;
    yy += dy * dy;
    sumX += dx;
    sumY += dy;
  });
  if (!inside || count < 8) return null;
  const level = sum / count;
  const [slopeX, slopeY] = [(alongX - level * sumX) / xx, (alongY - level * sumY) / yy];
  return { level, slopeX, slopeY, deviation: Math.sqrt(Math.max(0, squares / count - level * level)) };
}

/** One round: the moments of the ink, and whether it looks like a whole dot on clean paper. */
function weigh(image: GreyImage, dot: Dot): { dot: Dot; isClean: boolean } | null {
  const paper = paperAround(image, dot);
  if (!paper) return null;
  let [inkPixels, inkSum] = [0, 0];
  visitRing(image, dot, [CORE - 0.15, CORE + 0.15], (_dx, _dy, grey) => {
    inkPixels++;
    inkSum += grey;
  });
  const ink = inkSum / inkPixels / paper.level;
  if (!(ink < 0.95)) return null;
  let [area, x, y, xx, xy, yy, misplaced] = [0, 0, 0, 0, 0, 0, 0];
  visitRing(image, dot, [0, PAPER.from], (dx, dy, grey, radii) => {
    const darkness = (1 - grey / (paper.level + paper.slopeX * dx + paper.slopeY * dy)) / (1 - ink);
    // The ends of the scale are cut off, or the grain of paper and ink would count.
    const cover = radii < CORE ? 1 : Math.min(1, Math.max(0, (darkness - 0.15) / 0.7));
    area += cover;
    x += cover * dx;
    y += cover * dy;
    xx += cover * dx * dx;
    xy += cover * dx * dy;
    yy += cover * dy * dy;
    if (radii < 0.85 ? cover < 0.5 : radii > 1.1 && cover > 0.5) misplaced++;
  });
  [x, y] = [x / area, y / area];
  return {
    dot: { x: dot.x + x, y: dot.y + y, xx: xx / area - x * x, xy: xy / area - x * y, yy: yy / area - y * y },
    isClean:
      ink < DARKEST_PAPER &&
      paper.deviation < 0.12 * paper.level * (1 - ink) &&
      misplaced <= 0.015 * area + 1,
  };
}

/** The dot near `guess`. Null if there is none, or if it is cut, smudged or partly hidden. */
export function centroid(image: GreyImage, guess: Dot): Dot | null {
  for (let round = 0, dot = guess; round < ROUNDS; round++) {
    const next = weigh(image, dot);
    if (!next) return null;
    if (round > 0 && Math.hypot(next.dot.x - dot.x, next.dot.y - dot.y) < 0.01)
      return next.isClean ? next.dot : null;
    // Far from the dot its shape is not yet seen.
    const near = Math.hypot(next.dot.x - dot.x, next.dot.y - dot.y) < 0.5;
    dot = near ? next.dot : { ...dot, x: next.dot.x, y: next.dot.y };
  }
  return null;
}
