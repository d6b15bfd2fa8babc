engine_sources += files('data.c')
