engine_sources += files('agenda.c', 'blocks.c', 'data_check.c', 'declarations.c', 'equations.c', 'expression.c',
  'findings.c', 'formula.c', 'functions.c', 'graph.c', 'law.c', 'law_call.c', 'laws_continuous.c',
  'laws_discrete.c', 'listing.c', 'machine.c', 'names.c', 'reader.c', 'routine.c', 'targets.c',
  'tokens.c', 'translation.c', 'varying.c')
