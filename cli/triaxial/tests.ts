/** Triaxial tests from run folders and from any rig's files, in the order given. */
import { basename } from 'node:path';
import { reduceFiles } from '../../edge/import/batch.js';
import type { Reduction } from '../../edge/kinds/reduction.js';
import { TRIAXIAL_FILE } from '../../edge/kinds/triaxial/file.js';
import { InputError } from '../../edge/support/errors.js';
import type { Table } from '../../edge/support/table.js';
import { readOptionsOf } from '../support/reading.js';
import type { TestFlags } from './options.js';

export interface TriaxialTest {
  name: string;
  reduction: Reduction;
  /** The loading stages, with strains that run on from each to the next. */
  stages: Table[];
  /** What had to be assumed to read it. */
  assumptions: string[];
}

function fromFiles(path: string, flags: TestFlags): TriaxialTest[] {
  const { tests, warnings } = reduceFiles([path], 'triaxial', TRIAXIAL_FILE, readOptionsOf(flags));
  return tests.map(({ path: file, part, reduction, account }, at) => ({
    name: part || (tests.length > 1 ? basename(file) : file),
    reduction,
    stages: reduction.readings ? [reduction.readings.table] : [],
    assumptions: [...account.warnings, ...(at === 0 ? warnings : [])],
  }));
}

export async function loadTests(paths: string[], flags: TestFlags): Promise<TriaxialTest[]> {
  const all: TriaxialTest[] = [];
  for (const path of new Set(paths)) all.push(...fromFiles(path, flags));
  const numbered = all.map((test, at) => ({ ...test, name: `${at + 1}: ${test.name}` }));
  const missing = flags.only?.find((number) => number > all.length);
  if (missing)
    throw new InputError(
      `--only ${missing}: there is no such test. Choose from ${numbered.map(({ name }) => name).join('; ')}.`,
    );
  return numbered.filter((_, at) => flags.only?.includes(at + 1) ?? true);
}

/** Each warning once, with its test's name unless it holds for all. */
export function warningsOf(tests: TriaxialTest[], of: (test: TriaxialTest) => string[]): string[] {
  const ofAll = (warning: string): boolean => tests.every((test) => of(test).includes(warning));
  return [
    ...new Set(
      tests.flatMap((test) =>
        of(test).map((warning) => (ofAll(warning) ? warning : `${test.name}: ${warning}`)),
      ),
    ),
  ];
}
