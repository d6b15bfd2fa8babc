suites += {'name': 'values', 'sources': [files('test_values.c'), cli_parser_sources], 'ranks': [1]}
