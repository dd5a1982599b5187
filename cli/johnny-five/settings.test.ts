import { expect, it } from 'vitest';
import { EXAMPLE, rigOf } from '../../test/support/arduino/rig.js';
import { boardSettings } from './settings.js';

function settingsOf(text: string) {
  const rig = rigOf(text);
  return boardSettings(rig, rig.board, 'uno.yaml');
}

it("gives the board the rig file's limits, in counts and steps", () => {
  expect(settingsOf(EXAMPLE).limits).toEqual([
    { name: 'shear_force', min: -28_800, max: 28_800 },
    { name: 'vertical_force', min: -1280, max: 30_720 },
    { name: 'shear_displacement', min: -8800, max: 24_800 },
    { name: 'shear', min: -4000, max: 12_000 },
  ]);
});

it.each([
  ['step: D2', 'step: D13', /D13 blinks/],
  ['step: D2', 'step: D1', /carry the USB link/],
  ['step: D2', 'step: 2', /expected string/],
  ['upper_switch: D5', 'upper_switch: D6', /D6 is already used by stop_input/],
  ['address: 0x49', 'address: 0x48', /the address 0x48 is already used by chips.0.address/],
  ['input: AIN2-AIN3', 'input: AIN0-AIN1', /AIN0-AIN1 at the address 0x48 is already used/],
  ['chip: ads1115', 'chip: hx711', /StandardFirmata can read no other converter/],
  ['# analogue: { temperature: A0 }', 'analogue: { temperature: D7 }', /write an analogue pin/],
  ['# analogue', 'analogue', /uno.yaml: .* has "temperature", which is not under channels/],
  ['# analogue: { temperature', 'analogue: { shear_force', /has "shear_force" twice/],
  ['        vertical_displacement:', '#', /channels.vertical_displacement is not wired/],
])('refuses "%s" written as "%s"', (right, wrong, message) => {
  expect(() => settingsOf(EXAMPLE.replace(right, wrong))).toThrow(message);
});
