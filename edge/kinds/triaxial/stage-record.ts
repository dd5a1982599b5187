/** One stage of a triaxial test, whether it came from a file or from a run. */
import type { Table } from '../../support/table.js';
import type { Reduction } from '../reduction.js';

export interface StageRecord {
  /** STATE_FIELDS, and `time_s` where it is known. */
  table: Table;
  drainage: 'undrained' | 'drained';
  /** At the start of the stage. */
  heightMm?: number;
  areaMm2?: number;
  /** Height over diameter as mounted. */
  slenderness?: number;
}

export function diameterOf(areaMm2: number): number {
  return Math.sqrt((4 * areaMm2) / Math.PI);
}

/** Several parts as one reduction. Where results share a key, the later part's stands. */
export function joined(...parts: Partial<Reduction>[]): Reduction {
  return {
    results: Object.assign({}, ...parts.map((part) => part.results)) as Reduction['results'],
    findings: parts.flatMap((part) => part.findings ?? []),
    tables: parts.flatMap((part) => part.tables ?? []),
    figures: parts.flatMap((part) => part.figures ?? []),
    warnings: parts.flatMap((part) => part.warnings ?? []),
  };
}
