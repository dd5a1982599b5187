# K0 compression of peat with no radial strain, as in Muraro and Jommi (2021). It gives the friction angle free of end restraint.
format: 1
title: K0 compression of peat to 70 kPa
kind: triaxial

specimen:
  height: 76 mm
  diameter: 38 mm
  void_ratio: 10.31

stages:
  - type: saturate
    name: Saturation
    back_pressure: 200 kPa
    effective_stress: 8 kPa
    close_valve: true
    record_every: 5 s
  - type: k0
    name: K0 compression
    to: 70 kPa # The mean effective stress.
    rate: 0.008 %/min
    record_every: 30 s
