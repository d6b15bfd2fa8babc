engine_sources += files('calendar.c', 'number.c', 'text.c')
