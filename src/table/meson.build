# From a text file's bytes to a series. These call neither HDF5 nor MPI, so they can be fuzzed.
table_parser_sources = files('body.c', 'cell.c', 'choose.c', 'convert.c', 'dialect.c',
  'layout.c', 'names.c', 'packed.c', 'pairs.c', 'parse.c', 'profile.c', 'reader.c', 'sheet.c',
  'text.c', 'where.c', 'words.c')

subdir('time')
subdir('hdf5')

io_sources += table_parser_sources
io_sources += files('assign.c', 'covariates.c', 'format.c', 'load.c', 'output.c', 'read.c', 'source.c')
