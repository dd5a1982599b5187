/** Made-up bender and resonant column records whose answers are known in closed form. */
import { gaussian } from './noise.js';

/** One sine period is sent at time zero, and a copy of it arrives after `travelS` and rings on a little. */
export function benderTrace({
  travelS = 0.003,
  frequencyHz = 2000,
  arrival = 1,
  crossTalk = 0,
  leak = 0,
  ringing = 0,
  tail = 0,
  noise = 0.01,
  drift = 0,
  nearField = 0,
  seed = 1,
} = {}) {
  const draw = gaussian(seed);
  const sine = (timeS: number) =>
    timeS >= 0 && timeS <= 1 / frequencyHz ? Math.sin(2 * Math.PI * frequencyHz * timeS) : 0;
  const timeS = Array.from({ length: 2500 }, (_, row) => (row - 200) * 4e-6);
  let charge = 0;
  const received = timeS.map((time) => {
    charge += 0.02 * (sine(time) - charge);
    const since = time - travelS;
    const wave =
      sine(since) +
      0.4 * sine(since - 1 / frequencyHz) -
      nearField * Math.max(0, sine(since + 0.5 / frequencyHz));
    const kick =
      ringing * Math.exp(-1.4 * frequencyHz * time) * Math.sin(8 * frequencyHz * time) +
      tail * Math.exp(-time / 6e-4);
    return (
      (time > 0 ? kick : 0) +
      arrival * wave +
      crossTalk * sine(time) +
      leak * charge +
      drift * time * 100 +
      noise * draw()
    );
  });
  return { timeS, sent: timeS.map((time) => 10 * sine(time) + 0.01 * draw()), received };
}

/** The steady response of one degree of freedom. */
export function sweep({ naturalHz = 50, damping = 0.05, fromHz = 30, toHz = 70, noise = 0 } = {}) {
  const draw = gaussian(2);
  const frequencyHz = Array.from({ length: 201 }, (_, row) => fromHz + ((toHz - fromHz) * row) / 200);
  const amplitude = frequencyHz.map(
    (f) =>
      (2 * damping) / Math.hypot(1 - (f / naturalHz) ** 2, (2 * damping * f) / naturalHz) + noise * draw(),
  );
  return { frequencyHz, amplitude };
}

/** Free vibration, after `drivenCycles` of steady drive. */
export function decay({ naturalHz = 50, damping = 0.05, drivenCycles = 0, noise = 0 } = {}) {
  const draw = gaussian(3);
  const omega = 2 * Math.PI * naturalHz;
  const timeS = Array.from({ length: 3000 }, (_, row) => row / 80 / naturalHz);
  const response = timeS.map((time) => {
    const since = time - drivenCycles / naturalHz;
    const free = Math.exp(-damping * omega * since) * Math.sin(omega * Math.sqrt(1 - damping ** 2) * since);
    return 3 + (since < 0 ? Math.sin(omega * since) : free) + noise * draw();
  });
  return { timeS, response };
}
