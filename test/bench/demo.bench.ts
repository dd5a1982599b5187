/** The whole demo at full speed: its time, and the memory of all its processes together. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MAIN, scratchFolder } from '../support/shell.js';

function residentMb(pid: number | string): number {
  try {
    const ownKb = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
    const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
      readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' '),
    );
    return children.filter(Boolean).reduce((sum, child) => sum + residentMb(child), (ownKb * 1024) / 1e6);
  } catch {
    return 0;
  }
}

const startMs = performance.now();
const args = ['demo', '--speed', 'max', '--exit', '--json', '--out', join(scratchFolder(), 'run')];
const demo = spawn(process.execPath, [MAIN, ...args], { stdio: 'ignore' });
let peakMb = 0;
const sampler = setInterval(() => (peakMb = Math.max(peakMb, residentMb(demo.pid!))), 50);
const [code] = await once(demo, 'exit');
clearInterval(sampler);
if (code !== 0) throw new Error(`The demo ended with status ${code}.`);
const takenS = (performance.now() - startMs) / 1000;
console.log(
  `demo --speed max --exit: ${takenS.toFixed(1)} s (target 45 s: ${takenS < 45 ? 'met' : 'missed'})`,
);
console.log(
  `peak memory of its processes: ${peakMb.toFixed(0)} MB (target 500 MB: ${peakMb < 500 ? 'met' : 'missed'})`,
);
