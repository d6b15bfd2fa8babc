suites += [{'name': 'profile_interval', 'sources': files('test_profile_interval.c'), 'ranks': [1]}]
suites += [{'name': 'prior_draws', 'sources': files('test_prior_draws.c'), 'ranks': [1]}]
