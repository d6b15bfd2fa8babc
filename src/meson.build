# Each folder adds its files to these lists. The engine links without HDF5.
engine_sources = []
engine_parts = []
engine_dependencies = [mpi, sleef, libm, xxhash, dl]
io_sources = []
io_dependencies = [hdf5, libdeflate, zlib, libcsv]
includes = [public_include, private_include]

subdir('base')
subdir('math')
subdir('shard')
subdir('resample')
subdir('model')
subdir('smc')
subdir('stats')
subdir('run')
subdir('methods')
subdir('table')
subdir('store')

engine_library = static_library('engine', engine_sources,
  link_whole: engine_parts,
  include_directories: includes,
  dependencies: engine_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true)
engine = declare_dependency(link_whole: engine_library,
  include_directories: includes,
  dependencies: engine_dependencies)

libshoal = shared_library('shoal', io_sources,
  dependencies: [engine, io_dependencies],
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: true,
  install_rpath: private_run_path)

# What an outside program sees: the shared library and the public headers.
shoal = declare_dependency(link_with: libshoal,
  include_directories: public_include,
  dependencies: [mpi, libm])

subdir('cli')
