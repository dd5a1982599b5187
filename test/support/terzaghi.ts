/** Terzaghi's average degree of consolidation at a time factor. */
export function degreeOfConsolidation(timeFactor: number) {
  if (timeFactor < 0.03) return Math.sqrt((4 * timeFactor) / Math.PI);
  let left = 0;
  for (let m = 0; m < 20; m++) {
    const root = (Math.PI * (2 * m + 1)) / 2;
    left += (2 / root ** 2) * Math.exp(-(root ** 2) * timeFactor);
  }
  return 1 - left;
}
