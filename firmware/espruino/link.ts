import type { Core, Link } from '../core/hardware.js';

/** A way to the broker. It is made before the core that it serves, and so is given that afterwards. */
export interface BoardLink extends Link {
  /** Returns what to call on every tick. */
  serve(core: Core): () => void;
}
