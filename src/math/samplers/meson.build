engine_sources += files('quantile.c')
