import type { ReadFlags } from '../support/reading.js';

export interface DemoOptions extends ReadFlags {
  test: string;
  specimen?: string;
  speed?: number;
  seed?: number;
  influx?: string;
  out?: string;
  port: number;
  exit?: boolean;
  json?: boolean;
  play?: string;
}
