# Drained probes of an overconsolidated peat, in the manner of Muraro and Jommi (2020). "shearlab model fit" calibrates on it.
format: 1
title: Drained stress path on peat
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
  - type: isotropic
    name: Loading
    to: 34 kPa
    rate: 1 kPa/h
    record_every: 60 s
  - type: isotropic
    name: Unloading
    to: 17 kPa
    rate: 3 kPa/h
    record_every: 60 s
  - type: path
    name: Probes
    legs: # Straight lines from each corner to the next.
      - { p: 28 kPa, q: 28 kPa }
      - { p: 20 kPa, q: 5 kPa }
      - { p: 55 kPa, q: 5 kPa }
      - { p: 55 kPa, q: 65 kPa }
    rate: 2 kPa/h
    excess_limit: 1 kPa # It slows down to keep the excess pore pressure below this,
    excess_share: 4 % # or below this share of p', where that is more.
    record_every: 60 s
