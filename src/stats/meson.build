engine_sources += files('autocovariance.c', 'diagnostics.c', 'metropolis.c', 'prior.c',
  'proposal.c', 'rescue.c', 'survey.c')
