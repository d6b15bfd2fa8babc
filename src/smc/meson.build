engine_sources += files('ancestry.c', 'data.c', 'mover.c', 'path.c', 'plan.c', 'problem.c',
  'quantile.c', 'reduce.c', 'step.c', 'sweep.c', 'sweep_archive.c')
engine_sources += files('range.c', 'text.c')
