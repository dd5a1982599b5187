import { join } from 'node:path';
import { describe } from 'vitest';

const folder = process.env.SHEARLAB_REFERENCE_DATA;

/** A file of the public reference data, which may not be redistributed and so lives outside the project. */
export function referenceFile(...parts: string[]) {
  return join(folder ?? 'SHEARLAB_REFERENCE_DATA-is-unset', ...parts);
}

export function describeWithReferenceData(name: string, body: () => void) {
  describe.skipIf(!folder)(folder ? name : `${name} (skipped: SHEARLAB_REFERENCE_DATA is unset)`, body);
}
