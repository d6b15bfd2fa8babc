engine_sources += files('autocovariance.c', 'diagnostics.c', 'metropolis.c', 'prior.c',
  'log_concave.c', 'log_mean.c', 'peak_search.c', 'profile_interval.c', 'proposal.c', 'rescue.c')
