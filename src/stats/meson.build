engine_sources += files('autocovariance.c', 'diagnostics.c', 'metropolis.c', 'prior.c',
  'peak_search.c', 'proposal.c', 'rescue.c')
