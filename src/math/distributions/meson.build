engine_sources += files('counts.c', 'gamma.c', 'stirling.c')
