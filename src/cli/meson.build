# These run before MPI starts, so they can be tested and fuzzed alone.
cli_parser_sources = files('method_options.c', 'option_groups.c', 'options.c', 'wording.c')

cli_sources = files(
  'answer.c',
  'commands.c',
  'crashes.c',
  'export.c',
  'figures.c',
  'help.c',
  'info.c',
  'inputs.c',
  'job_run.c',
  'json.c',
  'json_report.c',
  'launcher.c',
  'main.c',
  'method_commands.c',
  'model_commands.c',
  'models.c',
  'new_file.c',
  'paths.c',
  'progress.c',
  'report.c',
  'resume.c',
  'schemes.c',
  'session.c',
  'signals.c',
  'simulate.c',
  'summary.c',
  'summary_tables.c',
  'triggers.c',
)

shoal_command = executable('shoal', cli_sources, cli_parser_sources,
  dependencies: [shoal, jansson],
  install: true,
  install_rpath: (library_rpath + ':' + private_run_path).strip(':'))
