/** What the Johnny-Five board reaches on an emulated Uno at its full speed, wired as the example rig is. */
import { DrivenUno } from '../support/arduino/host.js';

function report(what: string, figure: number, unit: string, met: boolean, target: string) {
  console.log(`${what}: ${figure.toFixed(0)} ${unit} (target ${target}: ${met ? 'met' : 'missed'})`);
}

const rig = await new DrivenUno(undefined, 1).start();
const { uno } = rig;
rig.ask({ op: 'configure', record_ms: 40 });
rig.move(12_000);
await rig.pass(500);
const from = { ms: uno.ms, steps: uno.steps, rows: rig.rows.length };
await rig.pass(10_000);
const seconds = (uno.ms - from.ms) / 1000;
const rate = (uno.steps - from.steps) / seconds;
report('Steps at the pin', rate, 'a second', Math.abs(rate - 375) < 1, '375');
const column = 1 + rig.birth.channels.findIndex(({ name }) => name === 'shear_displacement');
const readings = new Set(rig.rows.slice(from.rows).map((row) => row[column])).size / seconds;
report('Readings of one of two inputs of an ADS1115, meanwhile', readings, 'a second', readings >= 5, '5');

let overrun = 0;
for (let phaseMs = 0; phaseMs < 120; phaseMs += 20) {
  uno.opened.add('D5');
  const pressedAt = uno.steps;
  await rig.pass(200);
  overrun = Math.max(overrun, uno.steps - pressedAt);
  uno.opened.clear();
  await rig.pass(400);
  rig.ask({ op: 'clear' });
  rig.move(12_000);
  await rig.pass(400 + phaseMs);
}
report('Past an end switch at that rate, at most', overrun, 'steps', overrun <= 24, '24');
rig.conducts = false;
const deadAtMs = uno.ms;
await rig.until(() => rig.status.trip);
const doubt = rig.axis.position - uno.steps;
report('From a dead cable to the trip', uno.ms - deadAtMs, 'ms', uno.ms - deadAtMs < 1000, 'under 1000');
report('Steps counted but not made', doubt, 'steps', doubt <= 40, '40');
rig.close();
