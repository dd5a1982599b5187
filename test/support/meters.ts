/** What another process uses, as Linux counts it, and how a benchmark tells it. */
import { procFile } from './edge-process.js';

const TICKS_PER_S = 100;

/** Of all its threads, or of one. Its main thread has the process' own id. */
export function cpuSeconds(pid: number, thread?: number) {
  const fields = procFile(pid, thread ? `task/${thread}/stat` : 'stat')
    .replace(/^.*\) /s, '')
    .split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_S;
}

/** Resident now, or at its highest. NaN once the process has gone. */
export function megabytes(pid: number, which: 'VmRSS' | 'VmHWM' = 'VmRSS') {
  return (Number(new RegExp(`${which}:\\s*(\\d+)`).exec(procFile(pid, 'status'))?.[1]) * 1024) / 1e6;
}

export function percentile(values: number[], pct: number) {
  return Float64Array.from(values).sort()[Math.ceil((values.length * pct) / 100) - 1];
}

export function tell(figure: string, target?: string, met?: boolean) {
  console.log(target ? `${figure} (target ${target}): ${met ? 'met' : 'missed'}` : figure);
}
