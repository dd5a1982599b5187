format: 1
title: A short simple shear test
kind: dss
specimen: { id: V1, height: 20 mm, length: 70 mm, width: 70 mm }
stages:
  - { type: consolidate, stress: 4.3 kPa, duration: 2 h, until: end_of_primary, record_every: 30 s }
  - { type: operator, prompt: Lock the height., action: lock }
  - { type: shear, strain: 30 %, rate: 60 %/h, photograph_every: 10 %, record_every: 5 s }
  - { type: wait, duration: 1 min, record_every: 10 s }
