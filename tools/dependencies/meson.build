# Finds the libraries that Shoal needs, and sets `private_run_path` to those of their folders that
# the loader does not search by itself.
list_folders = [import('python').find_installation(), '-B', files('folders.py')]
list_link_flags = [find_program('pkg-config', 'pkgconf'), '--silence-errors', '--libs-only-L']
pkg_config_environment = {
  'PKG_CONFIG_PATH': ':'.join(get_option('pkg_config_path')),
  'PKG_CONFIG_ALLOW_SYSTEM_LIBS': '1', # or the folders in LIBRARY_PATH are left out
}

sleef = dependency('sleef', version: '>=3.5')
xxhash = dependency('libxxhash', version: '>=0.8') # from which its digests are fixed
libdeflate = dependency('libdeflate', version: '>=1.0')
zlib = dependency('zlib', version: '>=1.2')
jansson = dependency('jansson', version: '>=2.11')
dl = dependency('dl')
libm = cc.find_library('m')
cc.has_header('Random123/philox.h', required: true)

foreach name : ['Sleef_finz_expd1_u10purecfma', 'Sleef_cinz_expd1_u10purec']
  if not cc.has_function(name, dependencies: sleef)
    error(f'this SLEEF has no @name@. Shoal needs its "finz" and "cinz" functions, whose results ' +
      'are the same on every processor: use a release from 3.5 to 3.9.')
  endif
endforeach

subdir('mpi')
subdir('hdf5')

link_flags = [get_option('c_link_args'), mpi_link_flags, hdf5_link_flags]
foreach package : [sleef, xxhash, libdeflate, zlib, jansson]
  link_flags += run_command(list_link_flags, package.name(), env: pkg_config_environment,
    check: false).stdout()
endforeach
private_run_path = run_command(list_folders, link_flags, check: true).stdout().strip()

# It has no pkg-config file.
libcsv = cc.find_library('csv', has_headers: 'csv.h',
  dirs: private_run_path == '' ? [] : private_run_path.split(':'))

configure_file(output: 'mpicc.txt', command: ['echo', mpicc.found() ? mpicc.full_path() : ''],
  capture: true)
summary({'MPI': mpi_origin, 'HDF5': f'@hdf5_version@, @hdf5_kind@', 'Run path': private_run_path})
