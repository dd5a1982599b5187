/** `shearlab reduce cyclic` on long, noisy records: the whole command, from starting Node to the printed JSON. */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ellipses } from '../support/cyclic-records.js';
import { MAIN, scratchFolder } from '../support/shell.js';

const PRINT_CPU = `data:text/javascript,process.on('exit',()=>{const u=process.cpuUsage();console.error((u.user+u.system)/1e6)})`;
const path = join(scratchFolder(), 'cyclic.csv');

function reduce(rows: number) {
  const amplitudesPct = [0.3, 1, 3, 10];
  const record = ellipses({ amplitudesPct, cycles: rows / 400, strainNoisePct: 0.002, stressNoiseKpa: 0.02 });
  const lines = record.timeS.map((time, row) =>
    [time, record.shearStrainPct[row], record.shearStressKpa[row], 40 - (10 * row) / rows]
      .map((value) => value.toFixed(4))
      .join(','),
  );
  writeFileSync(
    path,
    `Time (s),Shear strain (%),Shear stress (kPa),Vertical stress (kPa)\n${lines.join('\n')}`,
  );
  const startMs = performance.now();
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', PRINT_CPU, MAIN, 'reduce', 'cyclic', path, '--json'],
    { encoding: 'utf8', maxBuffer: 1 << 28 },
  );
  const wallS = (performance.now() - startMs) / 1000;
  const cycles = JSON.parse(stdout).tests[0].cycle_count;
  if (cycles !== rows / 100) throw new Error(`Found ${cycles} cycles of ${rows / 100}.`);
  console.log(`${rows} rows, ${cycles} cycles: ${wallS.toFixed(2)} s, ${Number(stderr).toFixed(2)} s of CPU`);
  return { wallS, cpuS: Number(stderr) };
}

const [, half, million, double] = [250_000, 500_000, 1_000_000, 2_000_000].map(reduce);
const verdict = (met: boolean) => (met ? 'met' : 'missed');
const growth = double.cpuS / half.cpuS;
console.log(`A million rows: ${million.wallS.toFixed(2)} s (target 5 s): ${verdict(million.wallS < 5)}`);
console.log(
  `Four times the rows take ${growth.toFixed(1)} times the CPU (target 4.4 at most): ${verdict(growth <= 4.4)}`,
);
