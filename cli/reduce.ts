/** shearlab reduce: results from a record that any rig or program wrote. */
import type { Command } from 'commander';
import type { FileKind } from '../edge/kinds/file.js';
import { InputError } from '../edge/support/errors.js';
import { keyValues } from './support/options.js';
import { JSON_HELP, printResult } from './support/output.js';
import { addReadOptions, readOptionsOf, type ReadFlags } from './support/reading.js';

interface Options extends ReadFlags {
  json?: boolean;
}

async function findKind(name: string): Promise<{ title: string; file: FileKind }> {
  const { KINDS } = await import('../edge/kinds/index.js');
  const { title = '', file } = KINDS.find((kind) => kind.name === name.toLowerCase()) ?? {};
  if (file) return { title, file };
  const names = KINDS.filter((kind) => kind.file).map((kind) => kind.name);
  throw new InputError(`"${name}" is no kind of test. Give one before the file: ${names.join(', ')}.`);
}

async function reduce(kindName: string, paths: string[], options: Options): Promise<void> {
  const kind = await findKind(kindName);
  const name = kindName.toLowerCase();
  const { batchJson, batchText, kindText } = await import('../edge/import/summary.js');
  if (paths.length === 0)
    throw new InputError(`give a file or a folder to reduce.\n\n${kindText(kind.file)}`);
  const { reduceFiles } = await import('../edge/import/batch.js');
  const batch = reduceFiles(paths, name, kind.file, readOptionsOf(options));
  printResult(options.json, batchJson(name, batch), () => batchText(batch));
  if (batch.failed.length > 0)
    throw new InputError(`no results from ${batch.failed.join(', ')}: see the warnings.`);
}

export function define(command: Command): void {
  command
    .description('Reduce a record from any rig: CSV, text, xlsx, GDSLAB or BRO XML')
    .argument('<kind>', 'dss, cyclic, triaxial, crs, oedometer, consolidation, bender or resonant')
    .argument('[files...]', "files or folders; without any, lists the kind's columns and settings")
    .option('--set <key=value>', 'a dimension or a choice, such as height_mm=20; may be repeated', keyValues);
  addReadOptions(command).option('--json', JSON_HELP).action(reduce);
}
