baseline_gsl = dependency('gsl', required: false, disabler: true)

# The baseline gets every advantage that a scientist would give it on their own machine.
executable('scalar', 'scalar.c',
  c_args: [cc.get_supported_arguments('-march=native'), '-O3', '-ffp-contract=fast'],
  dependencies: [baseline_gsl, libm],
  build_by_default: false)

executable('floor', 'floor.c', dependencies: engine, build_by_default: false)

executable('sweeps', 'sweeps.c', dependencies: shoal, build_by_default: false)

# cluster.py builds these again with SimGrid; here they are for the linters.
static_library('cluster', 'cluster.c', 'node_clock.c', dependencies: engine, build_by_default: false)
