/** Where a patch is and how it is deformed: a point (ξ, η) from its centre lies at (x + a ξ + b η, y + c ξ + d η). */
export interface Pose {
  x: number;
  y: number;
  a: number;
  b: number;
  c: number;
  d: number;
}

export function poseAt(x: number, y: number): Pose {
  return { x, y, a: 1, b: 0, c: 0, d: 1 };
}

/** `inner`, then `outer`. */
export function compose(outer: Pose, inner: Pose): Pose {
  return {
    x: outer.x + outer.a * inner.x + outer.b * inner.y,
    y: outer.y + outer.c * inner.x + outer.d * inner.y,
    a: outer.a * inner.a + outer.b * inner.c,
    b: outer.a * inner.b + outer.b * inner.d,
    c: outer.c * inner.a + outer.d * inner.c,
    d: outer.c * inner.b + outer.d * inner.d,
  };
}

export function invert({ x, y, a, b, c, d }: Pose): Pose {
  const area = a * d - b * c;
  return {
    x: (b * y - d * x) / area,
    y: (c * x - a * y) / area,
    a: d / area,
    b: -b / area,
    c: -c / area,
    d: a / area,
  };
}

/** `pose`, carried by the movement that took a neighbour from `from` to `to`. */
export function carried(pose: Pose, from: Pose, to: Pose): Pose {
  return compose(to, compose(invert(from), pose));
}

/** `pose` + `times` (`to` − `from`) */
export function advanced(pose: Pose, from: Pose, to: Pose, times = 1): Pose {
  return {
    x: pose.x + times * (to.x - from.x),
    y: pose.y + times * (to.y - from.y),
    a: pose.a + times * (to.a - from.a),
    b: pose.b + times * (to.b - from.b),
    c: pose.c + times * (to.c - from.c),
    d: pose.d + times * (to.d - from.d),
  };
}

/** The root mean square distance between a patch's pixels in two poses. */
export function apartPx(p: Pose, q: Pose, patchPx: number): number {
  const strain = (p.a - q.a) ** 2 + (p.b - q.b) ** 2 + (p.c - q.c) ** 2 + (p.d - q.d) ** 2;
  return Math.sqrt((p.x - q.x) ** 2 + (p.y - q.y) ** 2 + (strain * patchPx ** 2) / 12);
}

/** The largest factor by which any line is stretched or squeezed between two poses. Infinity if it is folded. */
export function stretchBetween(from: Pose, to: Pose): number {
  const { a, b, c, d } = compose(to, invert(from));
  const even = Math.sqrt((a + d) ** 2 + (b - c) ** 2) / 2;
  const uneven = Math.sqrt((a - d) ** 2 + (b + c) ** 2) / 2;
  return even > uneven ? Math.max(even + uneven, 1 / (even - uneven)) : Infinity;
}
