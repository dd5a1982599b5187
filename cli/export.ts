/** shearlab export: a run's readings and results in the formats that clients ask for. */
import { readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { Option, type Command } from 'commander';
import { printable } from '../edge/export/text.js';
import { InputError } from '../edge/support/errors.js';
import { keyValues } from './support/options.js';
import { JSON_HELP, printResult } from './support/output.js';

const FORMAT_BY_ENDING: Record<string, string> = { '.csv': 'csv', '.xlsx': 'xlsx', '.ags': 'ags4' };

interface Options {
  out: string;
  format?: string;
  set?: Record<string, string>;
  semicolon?: boolean;
  force?: boolean;
  json?: boolean;
}

function formatOf({ out, format, semicolon }: Options): string {
  const named = FORMAT_BY_ENDING[extname(out).toLowerCase()] as string | undefined;
  const chosen = format ?? named;
  if (!chosen) throw new InputError(`"${out}" does not tell the format: add --format csv, xlsx or ags4.`);
  if (named && named !== chosen)
    throw new InputError(`${out} is not a name for ${chosen}: change its ending, or --format.`);
  if (semicolon && chosen !== 'csv') throw new InputError('--semicolon is for CSV only: leave it out.');
  return chosen;
}

/** The journal, the files that SQLite keeps beside it, and the photographs. */
function recordFiles(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.filter((name) => /^(run\.sqlite|images)/.test(name)).map((name) => join(folder, name));
}

async function exportRun(folder: string, options: Options): Promise<void> {
  const format = formatOf(options);
  const [{ parseLabels }, { openRun }, { exportedFromRun }, { singleFile }, { writeOutputs }] =
    await Promise.all([
      import('../edge/import/settings.js'),
      import('../edge/run/record.js'),
      import('../edge/export/from-run.js'),
      import('../edge/export/single.js'),
      import('../edge/export/write.js'),
    ]);
  const labels = parseLabels(options.set ?? {});
  const record = openRun(folder);
  try {
    const test = exportedFromRun(record, labels);
    const { content, warnings: ofFormat } = singleFile(test, format, options.semicolon);
    writeOutputs([{ path: options.out, content }], {
      force: options.force,
      sources: recordFiles(record.folder),
    });
    const warnings = [...test.reduction.warnings, ...ofFormat];
    printResult(
      options.json,
      { run: folder, format, out: options.out, samples: record.sampleCount, warnings },
      () =>
        [...warnings.map((warning) => `Warning: ${warning}`), `Wrote ${options.out}`]
          .map(printable)
          .join('\n'),
    );
  } finally {
    record.close();
  }
}

export function define(command: Command): void {
  command
    .description('Write a run as CSV, xlsx or AGS 4')
    .argument('<run>', 'a run folder')
    .requiredOption('--out <file>', 'the file to write')
    .addOption(
      new Option('--format <format>', "by default, that of the file's ending").choices(
        Object.values(FORMAT_BY_ENDING),
      ),
    )
    .option(
      '--set <key=value>',
      'a label such as project, location, depth_m or client; may be repeated',
      keyValues,
    )
    .option('--semicolon', 'write CSV with semicolons and decimal commas')
    .option('--force', 'replace the file if it is there')
    .option('--json', JSON_HELP)
    .action(exportRun);
}
