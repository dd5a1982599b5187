# A simple shear rig that keeps its own motor, simulated. It has no axes, so shearlab only samples and photographs.
# For a real one, take the board section of another example, and leave out its axes.
format: 1
title: Simulated simple shear rig with its own motor

board:
  type: simulated
  test: dss
  specimen: uniform
  speed: 1

# No limit here could stop the rig's motor. Its own switches must do that.
channels:
  shear_force: { per_count: 0.0001 N, zero_counts: 8200 }
  vertical_force: { per_count: 0.0002 N, zero_counts: -5100 }
  shear_displacement: { per_count: 0.0005 mm, zero_counts: -8000 }
  vertical_displacement: { per_count: 0.0005 mm, zero_counts: -12000 }

apparatus:
  preset: boylan-long-2008

piv:
  patch_px: 31
  motion: base_right
  # prettier-ignore
  targets_mm: [
    [-4, 24.5], [6, 24.5], [16, 24.5], [26, 24.5], [36, 24.5], [46, 24.5], [56, 24.5], [66, 24.5], [76, 24.5],
    [-5.5, 10], [81, 10],
    [-4, -5], [6, -5], [16, -5], [26, -5], [36, -5], [46, -5], [56, -5], [66, -5], [76, -5],
  ]
