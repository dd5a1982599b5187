/** What the simulated camera needs to know of the specimen that it looks at. */
export interface FaceState {
  /** The board's time, which seeds each photograph's noise. */
  timeMs: number;
  /** How far the base has truly moved. The cap stands still. */
  displacementMm: number;
  /** The specimen's true height now. */
  heightMm: number;
}
