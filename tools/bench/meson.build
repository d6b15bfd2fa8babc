baseline_gsl = dependency('gsl', required: false, disabler: true)
baseline_rmath = cc.find_library('Rmath', static: true, required: false, disabler: true)

# The baselines get every advantage that a scientist would give them on their own machine.
baseline_flags = [cc.get_supported_arguments('-march=native'), '-O3', '-ffp-contract=fast']

executable('scalar', 'scalar.c',
  c_args: baseline_flags,
  dependencies: [baseline_gsl, libm],
  build_by_default: false)

executable('rival', 'rival/filter.c', 'rival/measles.c', 'rival/cholera.c', 'rival/twister.c',
  c_args: baseline_flags,
  dependencies: [baseline_rmath, libm],
  build_by_default: false)

executable('floor', 'floor.c', dependencies: engine, build_by_default: false)

executable('sweeps', 'sweeps.c', dependencies: shoal, build_by_default: false)

# cluster.py builds these again with SimGrid; here they are for the linters.
static_library('cluster', 'cluster.c', 'node_clock.c', dependencies: engine, build_by_default: false)
