# These need neither MPI nor the library, so that they can be tested and fuzzed alone.
cli_parser_sources = files('option_groups.c', 'options.c', 'values.c', 'wording.c')

cli_sources = files(
  'commands.c',
  'help.c',
  'launcher.c',
  'main.c',
  'inputs.c',
  'json.c',
  'model_commands.c',
  'simulate.c',
  'session.c',
)

shoal_command = executable('shoal', cli_sources, cli_parser_sources,
  dependencies: [shoal, dependency('jansson')],
  install: true,
  install_rpath: library_rpath)
