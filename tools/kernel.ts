/** Compiles the PIV kernel into a module that holds its WebAssembly as text, unless that is up to date. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const FOLDER = 'edge/piv/kernel';
const OUTPUT = 'edge/piv/tracking/kernel.generated.ts';
const STAGE = '.cache/kernel';
const FLAGS =
  `-O3 --noAssert --runtime stub --use abort= --enable simd,threads --importMemory --noExportMemory
  --sharedMemory --initialMemory 1 --maximumMemory 32768 --outFile kernel.wasm`.split(/\s+/);

function compile(sources: string[]): Buffer {
  for (const file of sources) {
    mkdirSync(dirname(join(STAGE, file)), { recursive: true });
    writeFileSync(join(STAGE, file), readFileSync(file, 'utf8').replace(/^\/\/ inline$/gm, '@inline'));
  }
  const asc = createRequire(import.meta.url).resolve('assemblyscript/bin/asc.js');
  // The compiler is itself WebAssembly, and optimising it would take longer than this one job.
  const node = ['--enable-source-maps', '--liftoff-only'];
  execFileSync(process.execPath, [...node, asc, join(FOLDER, 'index.ts'), ...FLAGS], {
    cwd: STAGE,
    stdio: 'inherit',
  });
  return readFileSync(join(STAGE, 'kernel.wasm'));
}

export function buildKernel(): void {
  const sources = [...readdirSync(FOLDER).map((file) => join(FOLDER, file)), 'edge/piv/tracking/layout.ts'];
  const hash = createHash('sha256').update(FLAGS.join());
  for (const file of sources) hash.update(readFileSync(file));
  const stamp = `// Compiled from ${FOLDER}, ${hash.digest('hex')}\n`;
  if (existsSync(OUTPUT) && readFileSync(OUTPUT, 'utf8').startsWith(stamp)) return;
  writeFileSync(
    OUTPUT,
    `${stamp}export const KERNEL_BASE64: string = '${compile(sources).toString('base64')}';\n`,
  );
}
