# The five-stage constant-rate-of-strain test of Zwanenburg et al. (2020).
format: 1
title: CRS test of peat to 400 kPa
kind: crs

specimen:
  height: 21 mm
  diameter: 63 mm
  void_ratio: 8.9 # For Cc.
  in_situ_stress: 27 kPa # For the OCR.

# Loading and unloading end at an effective stress. "rate: 1.4 %/h" can stand in place of the speed.
stages:
  - { type: load, name: First loading, stress: 70 kPa, speed: 0.3 mm/h }
  - { type: unload, name: Unloading, stress: 14 kPa, speed: 0.3 mm/h }
  - { type: load, name: Reloading, stress: 140 kPa, speed: 0.3 mm/h }
  - { type: relax, name: Relaxation, duration: 16 h }
  - { type: load, name: Last loading, stress: 400 kPa, speed: 0.3 mm/h }
