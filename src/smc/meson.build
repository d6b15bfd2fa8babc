engine_sources += files('along_path.c', 'ancestry.c', 'blame.c', 'children.c', 'latest.c', 'path.c', 'plan.c',
  'quantile.c', 'reduce.c', 'reweigh.c', 'step.c', 'sweep_archive.c', 'system.c')
