foreach name, ranks : {
  'axis': [1],
  'callbacks': [1, 3],
  'properties': [1],
  'sharding': [8],
  'spelling': [1],
  'standalone': [1],
}
  suites += {
    'name': 'resample_' + name,
    'sources': files('test_' + name + '.c', 'trial.c', 'weighting.c'),
    'ranks': ranks,
  }
endforeach
