import { parse } from 'csv-parse/sync';

export interface ReadGroup {
  headings: string[];
  units: string[];
  types: string[];
  rows: Record<string, string>[];
}

export function readAgs(text: string): Record<string, ReadGroup> {
  const groups = text.split('\r\n\r\n').map((block) => {
    const [[name], headings, units, types, ...data] = (
      parse(block, { relax_column_count: true }) as string[][]
    ).map((cells) => cells.slice(1));
    return [
      name,
      {
        headings,
        units,
        types,
        rows: data.map((cells) => Object.fromEntries(cells.map((cell, at) => [headings[at], cell]))),
      },
    ];
  });
  return Object.fromEntries(groups);
}

function fitsType(value: string, type: string) {
  const digits = parseInt(type);
  if (type.endsWith('DP')) return Number(value).toFixed(digits) === value;
  if (type.endsWith('SF')) return Number(Number(value).toPrecision(digits)) === Number(value);
  return !type.endsWith('SCI') || new RegExp(`^-?\\d\\.\\d{${digits}}E[+-]\\d+$`).test(value);
}

/** The format's rules that need no dictionary. Empty when the file keeps them. */
export function agsFaults(text: string) {
  const groups = readAgs(text);
  const listed = (name: string, ...headings: string[]) =>
    groups[name]?.rows.map((row) => headings.map((heading) => row[heading]).join(' ')) ?? [];
  const faults = text
    .split('\r\n')
    .filter((line) => line && !/^"([ !#-~]|"")*"(,"([ !#-~]|"")*")*$/.test(line));
  faults.push(
    ...['PROJ', 'TRAN', 'LOCA', 'SAMP', 'ABBR', 'TYPE', 'UNIT'].filter((name) => !groups[name]?.rows.length),
  );
  for (const [name, { headings, units, types, rows }] of Object.entries(groups)) {
    faults.push(...units.filter((unit) => unit && !listed('UNIT', 'UNIT_UNIT').includes(unit)));
    faults.push(...types.filter((type) => !listed('TYPE', 'TYPE_TYPE').includes(type)));
    faults.push(...headings.filter((heading) => !/^[A-Z]{4}_[A-Z0-9]{1,4}$/.test(heading)));
    if (new Set(listed(name, ...headings)).size < rows.length) faults.push(`${name} repeats a row`);
    for (const row of rows) {
      if (Object.keys(row).length !== headings.length || row.DICT_DESC === '')
        faults.push(`${name} has an incomplete row`);
      headings.forEach((heading, at) => {
        const entry = `${heading} ${row[heading]}`;
        const known = types[at] !== 'PA' || listed('ABBR', 'ABBR_HDNG', 'ABBR_CODE').includes(entry);
        if (row[heading] && !(known && fitsType(row[heading], types[at]))) faults.push(entry);
      });
    }
  }
  return faults;
}
