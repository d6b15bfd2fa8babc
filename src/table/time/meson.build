table_parser_sources += files('column.c', 'date.c')
io_sources += files('start.c')
