engine_sources += files('weights.c')
