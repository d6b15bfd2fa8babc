# These need neither MPI nor the library, so that they can be tested and fuzzed alone.
cli_parser_sources = files('option_groups.c', 'options.c', 'values.c', 'wording.c')

cli_sources = files(
  'commands.c',
  'crashes.c',
  'export.c',
  'facts.c',
  'help.c',
  'info.c',
  'inputs.c',
  'job.c',
  'json.c',
  'json_report.c',
  'launcher.c',
  'main.c',
  'model_commands.c',
  'paths.c',
  'pilot.c',
  'progress.c',
  'report.c',
  'resume.c',
  'run_commands.c',
  'schemes.c',
  'session.c',
  'signals.c',
  'simulate.c',
  'summary.c',
  'summary_tables.c',
  'triggers.c',
  'work.c',
)

shoal_command = executable('shoal', cli_sources, cli_parser_sources,
  dependencies: [shoal, dependency('jansson')],
  install: true,
  install_rpath: library_rpath)
