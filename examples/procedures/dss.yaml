# Simple shear of peat at a low stress, as in Boylan and Long (2008).
format: 1
title: Simple shear of peat at 4.3 kPa
kind: dss

# Whoever starts a run can change these, and add id, project, location, depth and more.
specimen:
  height: 20 mm
  length: 70 mm # In the direction of shear. A round specimen has a diameter in place of length and width.
  width: 70 mm

stages:
  - type: consolidate # On a rig with dead weights, this asks the operator to add them.
    name: First load
    stress: 2.15 kPa
    duration: 2 h # With "until: end_of_primary" it ends by itself, and this is the longest it may take.
  - type: consolidate
    name: Overnight load
    stress: 4.3 kPa
    duration: 14 h
  - type: operator
    name: Lock the height
    prompt: Tighten the nuts that lock the specimen's height.
    action: lock # The same step, for a simulated rig.
  - type: shear
    name: Shear
    strain: 40 %
    rate: 4 %/h
    photograph_every: 0.33 %
