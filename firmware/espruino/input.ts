import type { Espruino } from './api.js';

/** A pin that reads 1 unless something holds it low: a pressed break contact does, and so does a broken wire. */
export function pulledUpInput(espruino: Espruino, pin: string | undefined): () => number {
  if (pin) espruino.pinMode(pin, 'input_pullup');
  return () => (pin ? espruino.digitalRead(pin) : 0);
}
