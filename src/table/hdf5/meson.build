io_sources += files('arrange.c', 'array.c', 'axes.c', 'cf_time.c', 'cf_units.c', 'classic.c',
  'columns.c', 'dataset.c', 'unpack.c', 'variable.c')
