import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Commands, workers and firmware are tested as built, so no test may meet a stale dist/. */
export default function setup() {
  execFileSync('npm', ['run', '--silent', 'build'], { stdio: 'inherit' });
  // Test processes are ended by a signal and cannot tidy up after themselves.
  const scratch = (process.env.SHEARLAB_TEST_SCRATCH = mkdtempSync(join(tmpdir(), 'shearlab-tests-')));
  return () => rmSync(scratch, { recursive: true, force: true });
}
