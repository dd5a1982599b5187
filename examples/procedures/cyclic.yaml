# Cyclic simple shear of peat at constant height, as in Zwanenburg et al. (2020).
format: 1
title: Cyclic simple shear of peat at 27 kPa
kind: cyclic

specimen:
  height: 20 mm
  diameter: 63 mm

stages:
  - type: consolidate
    name: Field stress
    stress: 27 kPa
    duration: 1 h
  # Each stage makes ten cycles at 0.1 Hz, unless it has its own "cycles" and "frequency".
  - { type: cyclic, name: 0.05 %, strain: 0.05 % }
  - { type: cyclic, name: 0.1 %, strain: 0.1 % }
  - { type: cyclic, name: 0.3 %, strain: 0.3 % }
  - { type: cyclic, name: 1 %, strain: 1 % }
  - { type: cyclic, name: 3 %, strain: 3 % }
  - { type: cyclic, name: 10 %, strain: 10 % }
  - { type: cyclic, name: 30 %, strain: 30 % }
