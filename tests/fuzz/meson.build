# Replays the seeds of tools/fuzz, and every case that once broke a parser.
fuzz_targets = {
  'table': table_parser_sources,
  'options': cli_parser_sources,
  'scheme': [],
  'prior': [],
}

foreach name, sources : fuzz_targets
  replay = executable('replay_' + name, name + '.c', 'replay.c', sources,
    include_directories: include_directories('..'),
    dependencies: [engine, libcsv])
  test('fuzz cases of ' + name, replay,
    args: meson.current_source_dir() / 'cases' / name,
    suite: 'unit')
endforeach
