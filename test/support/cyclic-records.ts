/** Made-up cyclic records whose answers are known in closed form. */
import { gaussian } from './noise.js';

export const NIEUWOLDA_AMPLITUDES_PCT = [0.05, 0.1, 0.3, 1, 3, 10, 30];

/** The secant modulus of the Nieuwolda curve, for a G₀ of 1,000 kPa. */
export const secantKpa = (strainPct: number) => 1000 / (1 + (strainPct / 1.65) ** 0.8);

/** Ellipses of a known lag, whose damping is sin(lag) / 2, in stages of strain amplitude. */
export function ellipses({
  amplitudesPct = NIEUWOLDA_AMPLITUDES_PCT,
  cycles = 10,
  rowsPerCycle = 100,
  lag = 0.2,
  degradation = 0,
  restRows = 0,
  strainNoisePct = 0,
  stressNoiseKpa = 0,
  seed = 1,
} = {}) {
  const noise = gaussian(seed);
  const record = { timeS: [] as number[], shearStrainPct: [] as number[], shearStressKpa: [] as number[] };
  const add = (strainPct: number, stressKpa: number) => {
    record.timeS.push((10 * record.timeS.length) / rowsPerCycle);
    record.shearStrainPct.push(strainPct + strainNoisePct * noise());
    record.shearStressKpa.push(stressKpa + stressNoiseKpa * noise());
  };
  let stressAmplitudeKpa = 0;
  for (const amplitudePct of amplitudesPct) {
    for (let row = 0; row < restRows; row++) add(0, stressAmplitudeKpa * Math.sin(lag));
    for (let row = 0; row < cycles * rowsPerCycle; row++) {
      const phase = (2 * Math.PI * row) / rowsPerCycle;
      const number = Math.floor(row / rowsPerCycle) + 1;
      stressAmplitudeKpa = (secantKpa(Math.abs(amplitudePct)) * number ** -degradation * amplitudePct) / 100;
      add(amplitudePct * Math.sin(phase), stressAmplitudeKpa * Math.sin(phase + lag));
    }
  }
  if (Number.isInteger(cycles)) add(0, stressAmplitudeKpa * Math.sin(lag));
  return record;
}
