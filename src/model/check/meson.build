engine_sources += files('calibration.c', 'check.c', 'densities.c', 'derived_densities.c',
  'rehearsal.c', 'same_bits.c', 'single.c')
