/** Made-up compression records: straight lines against log stress, with CR 0.5, RR 0.08 and yield at 40 kPa. */
import { gaussian } from './noise.js';

const strainAtPct = (stressKpa: number, largestKpa: number) =>
  8 * Math.log10(stressKpa / 2) + 42 * Math.log10(Math.max(1, largestKpa / 40));

export function loadSteps(effectiveStressKpa: number[]) {
  let largestKpa = 0;
  return {
    effectiveStressKpa,
    strainPct: effectiveStressKpa.map((stress) =>
      strainAtPct(stress, (largestKpa = Math.max(largestKpa, stress))),
    ),
  };
}

/** The five stages at 1.4 %/h. In the hold the stress falls as (1 + t / 900 s)^−0.08. */
export function crsRecord({ everyS = 60, noiseKpa = 0.05, noisePct = 0.003, holdS = 57600, seed = 1 } = {}) {
  const draw = gaussian(seed);
  const record = { timeS: [] as number[], effectiveStressKpa: [] as number[], strainPct: [] as number[] };
  let [stress, largest] = [2, 40];
  const add = (strainPct: number) => {
    record.timeS.push(everyS * record.timeS.length);
    record.effectiveStressKpa.push(stress + noiseKpa * draw());
    record.strainPct.push(strainPct + noisePct * draw());
  };
  let strainPct = 0;
  const drive = (toKpa: number) => {
    const stepPct = (Math.sign(toKpa - stress) * 1.4 * everyS) / 3600;
    while ((toKpa - stress) * stepPct > 0) {
      stress *= 10 ** (stepPct / 8);
      if (stress > largest) stress = largest *= (stress / largest) ** (8 / 50);
      add((strainPct += stepPct));
    }
  };
  [70, 14, 140].forEach(drive);
  for (let sinceS = everyS, fromKpa = stress; sinceS <= holdS; sinceS += everyS) {
    stress = fromKpa * (1 + sinceS / 900) ** -0.08;
    add(strainPct);
  }
  // What the specimen gave up in elastic strain, it gained in creep.
  largest *= (largest / stress) ** (8 / 42);
  drive(400);
  return record;
}
