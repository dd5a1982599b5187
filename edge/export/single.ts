/** One test as one file, for `export`. */
import { InputError } from '../support/errors.js';
import { agsFile, agsWarnings } from './ags.js';
import { csvChunks } from './csv.js';
import type { ExportedTest } from './exported.js';
import { readingsSheet, workbookSheets } from './sheets.js';
import type { Output } from './write.js';
import { whyNoWorkbook, xlsxChunks } from './xlsx.js';

export function singleFile(
  test: ExportedTest,
  format: string,
  semicolon?: boolean,
): { content: Output['content']; warnings: string[] } {
  if (format === 'csv')
    return { content: () => csvChunks(readingsSheet(test, test.settings), semicolon), warnings: [] };
  if (format === 'ags4')
    return { content: () => [agsFile([test], new Date())], warnings: agsWarnings([test]) };
  const sheets = workbookSheets(test);
  const obstacle = whyNoWorkbook(sheets);
  if (obstacle)
    throw new InputError(`${test.name} does not fit a workbook, since ${obstacle}: use --format csv.`);
  return { content: () => xlsxChunks(sheets), warnings: [] };
}
