harness = declare_dependency(
  link_with: static_library('harness', 'harness.c',
    include_directories: public_include,
    dependencies: [check, mpi]),
  include_directories: include_directories('..'),
  dependencies: [check, gsl])
