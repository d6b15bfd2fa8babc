engine_sources += files('advance.c', 'autocovariance.c', 'chain.c', 'diagnostics.c', 'draw_log.c',
  'number_text.c', 'pilot.c', 'prior.c', 'proposal.c', 'report.c', 'run.c', 'run_archive.c',
  'run_plan.c', 'settings_text.c', 'walker.c', 'warnings.c')
