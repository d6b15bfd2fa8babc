table_parser_sources += files('clock.c', 'coded.c', 'column.c', 'date.c', 'find.c', 'gather.c', 'guess.c',
  'labels.c', 'order.c', 'parts.c', 'period.c', 'series.c', 'spelling.c', 'zone.c')
io_sources += files('start.c')
table_parser_sources += files('unused.c')
