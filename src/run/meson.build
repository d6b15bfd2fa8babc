engine_sources += files('advance.c', 'draw_log.c', 'draw_reader.c', 'draws.c', 'report.c', 'request.c',
  'results.c', 'run.c', 'saving.c', 'setting.c', 'settings_text.c', 'spelling.c')
engine_dependencies += libdeflate
