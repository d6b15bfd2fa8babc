engine_sources += files('adapter.c', 'assignments.c', 'catalog.c', 'data.c', 'definition.c', 'origin.c',
  'own_lanes.c', 'parameters.c', 'written.c', 'written_text.c',
  'problem.c', 'riding.c', 'simulate.c', 'timeline.c',
  'builtin/binary.c', 'builtin/linear_gaussian.c', 'builtin/lorenz96.c', 'builtin/sir.c',
  'builtin/stochastic_volatility.c',
  'native/blob.c', 'native/cache.c', 'native/compiler.c', 'native/diagnostics.c', 'native/loader.c',
  'native/notes.c', 'native/preprocessed.c', 'native/program.c', 'native/source.c',
  'native/vector_report.c')

engine_sources += custom_target('embedded',
  input: files('../../include/shoal/model.h', '../../jobs/models/starter.c',
    '../../jobs/models/starter.shoal'),
  output: 'embedded.c',
  depfile: 'embedded.d',
  command: [find_program('native/embed.py'), '@INPUT@', '@OUTPUT@', '@DEPFILE@'])

subdir('check')
subdir('equations')
