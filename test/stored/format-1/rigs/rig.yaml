# The direct simple shear apparatus of Boylan and Long (2008), simulated.
# A rig file says what a board's counts and steps mean, and which limits protect the rig.
format: 1
title: Simulated simple shear apparatus

board:
  type: simulated # The edge starts this rig by itself, and its camera with it.
  test: dss
  specimen: uniform # Or slip (it slides on its base), or band (it shears in a thin layer).
  speed: 1 # A multiple of real time, or max. The result is the same at any speed.

# value = (counts - zero_counts) x per_count. Compression, settlement and forward shear are positive.
# The board stops the motor by itself when a reading passes its limits.
channels:
  shear_force: # A 0.5 kN load cell on a 24-bit converter.
    per_count: 0.0001 N
    zero_counts: 8200
    limits: { min: -450 N, max: 450 N }
    range: { min: -500 N, max: 500 N }
    uncertainty: 0.05 N
  vertical_force: # A 1.25 kN load cell.
    per_count: 0.0002 N
    zero_counts: -5100
    limits: { min: -50 N, max: 1200 N }
    range: { min: -100 N, max: 1250 N }
    uncertainty: 0.1 N
  shear_displacement: # An LVDT on a 16-bit converter.
    per_count: 0.0005 mm
    zero_counts: -8000
    limits: { min: -5.5 mm, max: 15.5 mm }
    range: { min: -12 mm, max: 20 mm }
    uncertainty: 0.002 mm
  vertical_displacement:
    per_count: 0.0005 mm
    zero_counts: -12000
    range: { min: -10 mm, max: 22 mm }
    uncertainty: 0.002 mm

# Leave this out for a rig that keeps its own motor.
axes:
  shear: # A geared stepper. Its end switches close at -6 mm and 16 mm.
    per_step: 0.0001 mm
    max_rate: 10 mm/min
    travel: { min: -5 mm, max: 15 mm }

# The friction and compliance of the paper's apparatus. Any other rig needs its own, by calibration.
apparatus:
  preset: boylan-long-2008

# How long a slow move may go on when the board cannot reach the edge.
ride_out: 10 min

# How the photographs are analysed. The targets are black dots on the side wall, as [x, y] in mm:
# right from the specimen's left end before shear, and up from its base.
piv:
  patch_px: 31
  motion: base_right
  # prettier-ignore
  targets_mm: [
    [-4, 24.5], [6, 24.5], [16, 24.5], [26, 24.5], [36, 24.5], [46, 24.5], [56, 24.5], [66, 24.5], [76, 24.5],
    [-5.5, 10], [81, 10],
    [-4, -5], [6, -5], [16, -5], [26, -5], [36, -5], [46, -5], [56, -5], [66, -5], [76, -5],
  ]
