suites += [
  {'name': 'vector_math', 'sources': files('test_vector_math.c'), 'ranks': [1]},
  {'name': 'model_loops', 'sources': files('test_loops.c'), 'ranks': [1]},
  {'name': 'own_lanes', 'sources': files('test_own_lanes.c'), 'ranks': [1]},
  {'name': 'builtin_models', 'sources': files('test_builtin.c'), 'ranks': [1]},
  {'name': 'model_timeline', 'sources': files('test_timeline.c'), 'ranks': [2]},
  {'name': 'model_check', 'sources': files('test_check.c'), 'ranks': [1]},
  {'name': 'before_run', 'sources': files('test_before_run.c'), 'ranks': [1]},
  {'name': 'written_models', 'sources': files('test_written.c'), 'ranks': [1, 3]},
  {'name': 'model_catalog', 'sources': files('test_catalog.c'), 'ranks': [1, 3]},
]

subdir('equations')
