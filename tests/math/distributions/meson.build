suites += {
  'name': 'distributions',
  'sources': files('laws.c', 'test_densities.c', 'test_draws.c', 'test_hats.c', 'test_lanes.c',
    'test_vectors.c', 'main.c'),
  'ranks': [1],
}
