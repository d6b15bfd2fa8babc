table_parser_sources += files('date.c')
io_sources += files('start.c')
