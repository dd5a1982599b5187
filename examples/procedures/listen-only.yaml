# Simple shear on a rig that keeps its own motor. The operator does each step, and shearlab records.
format: 1
title: Simple shear with the rig's own motor
kind: dss

specimen:
  height: 20 mm
  length: 70 mm
  width: 70 mm

stages:
  - type: consolidate # Asks for the weights. "Next stage" ends it sooner.
    name: Load
    stress: 4.3 kPa
    duration: 16 h
  - type: operator # Ends at the operator's word.
    name: Lock the height
    prompt: Tighten the nuts that lock the specimen's height.
    action: lock # The same step, for a simulated rig.
  - type: shear # Asks for the motor to be started, and to be stopped once the sensor has measured this strain.
    name: Shear
    strain: 40 %
    speed: 0.012 mm/min # What the rig's gearbox is set to.
    photograph_every: 0.33 %
