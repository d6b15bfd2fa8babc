# From a text file's bytes to a series. These call neither HDF5 nor MPI, so they can be fuzzed.
table_parser_sources = files('body.c', 'cell.c', 'choose.c', 'codes.c', 'convert.c', 'dialect.c',
  'layout.c', 'names.c', 'packed.c', 'pairs.c', 'parse.c', 'profile.c', 'reader.c',
  'selection.c', 'sheet.c', 'survey.c', 'text.c', 'units.c', 'where.c', 'words.c')

subdir('time')
subdir('hdf5')

# tools/fuzz compiles the same files.
configure_file(input: table_parser_sources, output: 'parser_sources.txt',
  command: ['printf', '%s\\n', '@INPUT@'], capture: true)

io_sources += table_parser_sources
io_sources += files('assign.c', 'covariates.c', 'format.c', 'load.c', 'output.c', 'read.c', 'source.c')
