engine_sources += files('filter.c', 'gibbs.c', 'pilot.c', 'pmmh.c', 'smoother.c', 'registry.c')
engine_sources += files('parts/chains.c', 'parts/chains_archive.c', 'parts/chains_report.c',
  'parts/guard.c', 'parts/particles.c', 'parts/priors.c', 'parts/series_report.c')
engine_sources += files('mle.c', 'search/estimands.c', 'search/judging.c', 'search/search.c',
  'search/profile_warnings.c', 'search/search_report.c',
  'search/search_warnings.c', 'search/swarm.c')
engine_sources += files('views/results.c', 'views/settings.c')
engine_sources += files('parts/fit_report.c', 'tempering.c', 'tempering/members.c',
  'tempering/moves.c', 'tempering/population.c', 'tempering/results.c')
