engine_sources += files('before_run.c', 'calibration.c', 'check.c', 'conjugate.c', 'densities.c',
  'finite.c', 'law.c', 'pinned.c', 'rehearsal.c', 'rows.c', 'same_bits.c', 'single.c', 'trial.c')
