/** What the decoders have in common. */
export const CUT_SHORT = 'it is cut short or damaged';
const MOST_PIXELS = 110e6;

/** Refuses, before any memory is taken for it, an image that no camera gives. */
export function checkSize(width: number, height: number): void {
  if (width * height > MOST_PIXELS)
    throw new RangeError(`it has ${width} × ${height} px, and the limit is ${MOST_PIXELS / 1e6} million`);
}

/** Grey as JPEG codes it, so that a photograph gives the same levels in every format. */
export function luma(red: number, green: number, blue: number): number {
  return (77 * red + 150 * green + 29 * blue + 128) >> 8;
}
