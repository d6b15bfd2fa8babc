io_sources += files('array.c', 'dataset.c')
