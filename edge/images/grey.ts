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

/** Four pixels from three words at a time, which is several times quicker than byte by byte. Returns how many it did. */
function greyByWords(rgb: Uint8Array, grey: Uint8Array): number {
  if (rgb.byteOffset % 4 !== 0) return 0;
  const to = new Int32Array(grey.buffer, 0, grey.length >> 2);
  const from = new Int32Array(rgb.buffer, rgb.byteOffset, 3 * to.length);
  for (let i = 0, at = 0; i < to.length; i++, at += 3) {
    const a = from[at];
    const b = from[at + 1];
    const c = from[at + 2];
    to[i] =
      luma(a & 255, (a >> 8) & 255, (a >> 16) & 255) |
      (luma(a >>> 24, b & 255, (b >> 8) & 255) << 8) |
      (luma((b >> 16) & 255, b >>> 24, c & 255) << 16) |
      (luma((c >> 8) & 255, (c >> 16) & 255, c >>> 24) << 24);
  }
  return 4 * to.length;
}

export function greyOf(rgb: Uint8Array | Uint16Array): Uint8Array | Uint16Array {
  const grey = rgb instanceof Uint8Array ? new Uint8Array(rgb.length / 3) : new Uint16Array(rgb.length / 3);
  const done = rgb instanceof Uint8Array && grey instanceof Uint8Array ? greyByWords(rgb, grey) : 0;
  for (let i = done; i < grey.length; i++) grey[i] = luma(rgb[3 * i], rgb[3 * i + 1], rgb[3 * i + 2]);
  return grey;
}
