engine_sources += files('binary.c', 'linear_gaussian.c', 'stochastic_volatility.c')
