engine_sources += files('collective.c', 'context.c', 'memory.c', 'migrate.c', 'profile.c', 'sort.c')
