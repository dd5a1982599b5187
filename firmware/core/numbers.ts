/** Arithmetic that ES5 lacks, or that Espruino gets wrong. */
export const INT32_MAX = 2147483647;

export function sign(value: number): number {
  return value > 0 ? 1 : value < 0 ? -1 : 0;
}

export function clamp(value: number, min: number, max: number): number {
  return value < min ? min : value > max ? max : value;
}

/** True for a whole number from `min` up. Anything may arrive in a message. */
export function isWhole(value: unknown, min: number): boolean {
  return typeof value === 'number' && value >= min && value < 9e15 && Math.floor(value) === value;
}

export function isInt32(value: unknown): boolean {
  return isWhole(value, -INT32_MAX) && (value as number) <= INT32_MAX;
}
