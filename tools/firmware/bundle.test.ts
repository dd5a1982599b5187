import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../../test/support/shell.js';
import { compileForEspruino } from './bundle.js';
import { checkOutput } from './check-output.js';
import { checkSource } from './check-source.js';
import { lower } from './lower.js';

function sourceFile(text: string) {
  const file = join(scratchFolder(), 'firmware.ts');
  writeFileSync(
    file,
    `declare const list: number[], text: string, out: (value: unknown) => void;\n${text}\nexport {};`,
  );
  return file;
}

describe('the source check', () => {
  const refused = [
    ['out(new Map());', 'Map is not'],
    ['out(new Set());', 'Set is not'],
    ['out(Number.isFinite(1));', 'Number.isFinite is not'],
    ['out(Math.trunc(1));', 'Math.trunc is not'],
    ['out(Math["trunc"](1));', 'Math.trunc is not'],
    ['const { trunc } = Math;', 'Math.trunc is not'],
    ['out(Math.pow(2, 32));', 'Math.pow(2, 32) is wrong'],
    ['out(Math.round(-2.5));', 'Math.round(-2.5) is wrong'],
    ['out(2 ** 32);', '** becomes Math.pow'],
    ['out(/a?/);', 'regular expression'],
    ['out(new RegExp("a{2}"));', 'RegExp is not'],
    ['out([...list]);', 'array spread'],
    ['out({ ...list });', 'object spread'],
    ['out(list.at(-1));', 'Array.at is not'],
    ['out(text.replaceAll("a", "b"));', 'String.replaceAll is not'],
    ['out(async () => 1);', 'async'],
    ['out(function* () { yield 1; });', 'generators'],
    ['out(structuredClone(list));', 'structuredClone is not'],
  ];
  const allowed =
    'const own = { trunc: 1, at: 2 }; out(own.trunc + own.at + Math.floor(list.map((n) => n).length));';
  let found: string[];
  beforeAll(() => {
    found = checkSource([sourceFile([...refused.map(([code]) => code), allowed].join('\n'))]);
  });
  const onLine = (index: number) => found.filter((line) => line.includes(`firmware.ts:${index + 2}:`)).join();

  it.each(refused.map(([code, message], index) => ({ code, message, index })))(
    'refuses $code, and names its line',
    ({ message, index }) => expect(onLine(index)).toContain(message),
  );
  it("lets the firmware's own members have any name", () => expect(onLine(refused.length)).toBe(''));
});

describe('the output check', () => {
  it.each([
    ['a: for (;;) for (;;) break a;', 'no labels'],
    ['switch (x) { default: f(); case 1: g(); }', 'default: to come after'],
    ['for (let i = 0; i < 2; i++) f(function () { return i; });', 'closures over let'],
    ['function a() { b(); function b() {} }', 'b is used before'],
    ['function a() { if (b) c(); else return }', 'semicolon after a bare return'],
    ['function a() { c = 1; var c; }', 'c is used before'],
  ])('refuses %s', (code, message) => expect(checkOutput('x.js', code).join()).toContain(message));
});

describe('lowering', () => {
  it('writes no raw control character', () =>
    expect(lower('out(String.fromCharCode(3));')).toContain('"\\x03"'));
  it('frees what only starts the program, and keeps all that a later call needs', () => {
    const code = lower(
      `var STEP = 2, total = 0;
      function later(n) { return total += n * STEP; }
      function part(n) { return function () { return later(n); }; }
      function handed() { return 7; }
      function start() { return [1, 2].map(function (n) { return part(n); }).concat(handed); }
      out(start());`,
      true,
    );
    let calls: (() => number)[] = [];
    const globals = { E: 'kept', out: (made: typeof calls) => (calls = made) };
    runInNewContext(code, globals);
    expect(calls.map((call) => call())).toEqual([2, 6, 7]);
    const kinds = Object.values(globals).map((value) => (typeof value === 'function' ? 'function' : value));
    expect(kinds.sort()).toEqual([0, 0, 6, 'function', 'function', 'function', 'kept']);
  });
  it('keeps the semicolon of a return that ends a function', () => {
    expect(lower('out(() => { for (;;) if (a()) b(); else return; });')).toContain('return;}');
  });
  it('removes what Espruino lacks, and keeps the meaning', () => {
    const code = lower(`(() => {
      out(later({ a: 1 }));
      function later({ a, b = 2 }, c = 3) {
        const closures = [];
        for (let i = 0; i < 3; i++) closures.push(() => i);
        return \`\${a + b + c} \${closures.map((f) => f())} \${closures[9]?.() ?? 'none'}\`;
      }
    })();`);
    expect(checkOutput('x.js', code)).toEqual([]);
    expect(code).not.toMatch(/=>|`|\?\.|\?\?/);
    expect(runInNewContext(`var got; function out(v) { got = v; } ${code}; got`)).toBe('6 0,1,2 none');
  });
});

describe('the build', () => {
  it('fails on a built-in that Espruino lacks', async () => {
    await expect(compileForEspruino(sourceFile('out(Math.sign(1));'))).rejects.toThrow(
      'firmware.ts:2: Math.sign',
    );
  });
  it('fails on syntax that Espruino lacks', async () => {
    const file = sourceFile(
      'rows: for (const a of list) for (const b of list) { if (a > b) continue rows; out(b); }',
    );
    await expect(compileForEspruino(file)).rejects.toThrow('no labels');
  });
  it('fails above 32 kB', async () => {
    await expect(compileForEspruino(sourceFile(`out("${'x'.repeat(32_000)}");`))).rejects.toThrow(
      '32000 allowed',
    );
  });
});
