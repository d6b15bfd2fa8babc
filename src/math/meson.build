engine_sources += files('vector_math.c')
