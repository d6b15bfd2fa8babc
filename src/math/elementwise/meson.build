engine_sources += files('elementwise.c')
