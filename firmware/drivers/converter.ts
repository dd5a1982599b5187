/** What the converter drivers share. None of them waits: each asks whether a conversion is ready, and returns. */

/** A new conversion in counts, or null while none is ready. */
export type Read = () => number | null;

export interface SpiBus {
  /** Sends the bytes, with `select` low meanwhile, and returns those that came back. */
  send(bytes: number[], select?: string): ArrayLike<number>;
}

export interface I2cBus {
  writeTo(address: number, bytes: number[]): void;
  readFrom(address: number, count: number): ArrayLike<number>;
}

/**
 * One reader for each input of a chip that converts them in turn. The first reader polls the chip, which puts what
 * it has into `fresh`. So they must all be called, in order, on every tick.
 */
export function inTurn(inputs: unknown[], poll: (fresh: (number | null)[]) => void): Read[] {
  const fresh = inputs.map((): number | null => null);
  return inputs.map((_, index) => () => {
    if (index === 0) poll(fresh);
    const counts = fresh[index];
    fresh[index] = null;
    return counts;
  });
}
