suites += {'name': 'collective', 'sources': files('test_collective.c'), 'ranks': [1, 3]}
suites += {'name': 'migrate', 'sources': files('test_migrate.c'), 'ranks': [8]}
