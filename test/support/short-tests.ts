/** Procedures that take a second or two on a simulated rig, for tests of what comes after the journal. */
import { FREE_PORTS } from './laboratory.js';

export const withInflux = (url: string) => ({
  'laboratory.yaml': `${FREE_PORTS}influx: { url: "${url}" }\n`,
});

export const shortShear = (more = '') => `format: 1
title: Short shear
kind: dss
specimen: { height: 20 mm, length: 70 mm, width: 70 mm }
stages:
  - { type: consolidate, name: Load, stress: 4.3 kPa, duration: 5 min }
  - { type: operator, name: Lock, prompt: Lock the height., action: lock }
  - { type: shear, name: Shear, strain: 10 %, rate: 60 %/h${more} }
`;

export const SHORT_CYCLIC = `format: 1
kind: cyclic
title: Short cyclic
specimen: { height: 20 mm, diameter: 63 mm }
stages:
  - { type: consolidate, stress: 27 kPa, duration: 2 min }
  - { type: cyclic, strain: 1 %, cycles: 3 }
  - { type: cyclic, strain: 3 %, cycles: 3 }
`;

export const SHORT_CRS = `format: 1
kind: crs
title: Short CRS
specimen: { height: 21 mm, diameter: 63 mm, void_ratio: 8.9 }
stages:
  - { type: load, stress: 40 kPa, speed: 4 mm/h, record_every: 5 s }
  - { type: unload, stress: 20 kPa, speed: 2 mm/h, record_every: 5 s }
`;

export const SHORT_TRIAXIAL = `format: 1
kind: triaxial
title: Short triaxial
specimen: { height: 76 mm, diameter: 38 mm, void_ratio: 10.31 }
stages:
  - { type: saturate, back_pressure: 200 kPa, effective_stress: 8 kPa, close_valve: true, record_every: 20 s }
  - { type: shear, drainage: undrained, rate: 0.2 %/min, to: 4 %, close_valve: true, record_every: 10 s }
`;
