method_fixtures = declare_dependency(dependencies: engine,
  link_with: static_library('method_fixtures', 'awkward_model.c', 'fixtures.c',
    include_directories: includes,
    dependencies: [harness, mpi]))

# Lets the posterior tests put mistakes into the real sampler.
method_mistakes = declare_dependency(
  link_args: ['-Wl,--wrap=prior_log_jacobian', '-Wl,--wrap=sweep_begin'])

suites += [
  {'name': 'run', 'sources': files('test_run.c'), 'ranks': [1], 'dependencies': method_fixtures},
  {'name': 'peak_search', 'sources': files('test_peak_search.c'), 'ranks': [1]},
  {'name': 'split', 'sources': files('test_split.c'), 'ranks': [1, 4],
   'dependencies': method_fixtures},
  {'name': 'posterior', 'sources': files('test_posterior.c'), 'ranks': [1],
   'dependencies': [method_fixtures, method_mistakes]},
]

# The example that drives any method by name. It is given no way to find <mpi.h>.
by_name_source = files('../../jobs/library/by_name.c')
by_name = executable('by_name', by_name_source, link_with: libshoal,
  include_directories: public_include)

# The command and that example again, from the very same objects, with one more line in the registry.
toy_registry = custom_target(input: '../../src/methods/registry.c', output: 'toy_registry.c',
  command: ['sed', 's/^  X(pilot_method)/  X(toy_method) &/', '@INPUT@'], capture: true)
with_toy = declare_dependency(sources: [toy_registry, 'toy.c'],
  link_with: [static_library('files', objects: libshoal.extract_all_objects(recursive: false)),
    engine_library],
  include_directories: includes,
  dependencies: [engine_dependencies, io_dependencies])
toy_programs = [
  executable('toy_shoal', objects: shoal_command.extract_all_objects(recursive: false),
    dependencies: [with_toy, dependency('jansson')]),
  executable('toy_by_name', by_name_source, dependencies: with_toy),
]

# The manual's test builds this example for itself; here it is for the linters.
executable('compare', '../../jobs/library/compare.c', dependencies: shoal, build_by_default: false)
