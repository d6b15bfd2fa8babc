suites += [{'name': 'profile_interval', 'sources': files('test_profile_interval.c'), 'ranks': [1]}]
