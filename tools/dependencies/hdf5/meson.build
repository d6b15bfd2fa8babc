# Shoal uses HDF5 from one rank, so a serial one will do. A parallel one brings its own MPI into the
# process, and is passed over unless that is the MPI of this build.
hdf5_versions = ['>=1.10.7', '!=1.12.0'] # those with H5Pset_file_locking
which_mpi = import('fs').read('which_mpi.c')
keep_libraries = '-Wl,--no-as-needed'

hdf5 = dependency('', required: false)
passed_over = []
foreach way : [['hdf5', 'auto'], ['hdf5-serial', 'pkg-config'], ['hdf5', 'config-tool']]
  found = dependency(way[0], method: way[1], version: hdf5_versions, include_type: 'system',
    required: false)
  if not found.found()
    continue
  endif
  hdf5_version = found.version()
  hdf5_link_flags = found.type_name() != 'pkgconfig' ? '' : run_command(list_link_flags,
    found.name(), env: pkg_config_environment, check: false).stdout()
  hdf5_run_path = run_command(list_folders, hdf5_link_flags, check: true).stdout().strip()
  parallel = cc.get_define('H5_HAVE_PARALLEL', prefix: '#include <H5pubconf.h>',
    dependencies: found) != ''
  hdf5_kind = parallel ? 'parallel' : 'serial'

  if parallel and meson.can_run_host_binaries()
    ours = cc.run(which_mpi, name: 'this build\'s MPI', dependencies: [mpi, dl],
      args: [keep_libraries, '-Wl,-rpath,' + mpi_run_path])
    theirs = cc.run(which_mpi, name: 'the MPI of parallel HDF5',
      dependencies: [found, mpi.partial_dependency(compile_args: true), dl],
      args: [keep_libraries, '-Wl,-rpath,' + hdf5_run_path])
    if not (ours.compiled() and theirs.compiled() and ours.stdout() == theirs.stdout())
      passed_over += 'HDF5 @0@ (@1@)'.format(hdf5_version, found.name())
      message(passed_over[-1], f'is built for an MPI other than that of @mpi_origin@')
      continue
    endif
  endif
  hdf5 = found
  break
endforeach

if not hdf5.found() and passed_over.length() > 0
  error(passed_over[0], f'is built for an MPI other than that of @mpi_origin@. Install a serial ' +
    'HDF5 (on Debian, libhdf5-dev), or put one built for this MPI on PKG_CONFIG_PATH.')
elif not hdf5.found()
  error('found no HDF5 of version 1.10.7 or later (but for 1.12.0), through pkg-config or h5cc.')
endif

# Not every description of HDF5 names its high-level library, which has the dimension scales.
if not cc.has_function('H5DSset_scale', dependencies: hdf5)
  hdf5 = [cc.find_library('hdf5_hl', dirs: hdf5_run_path == '' ? [] : hdf5_run_path.split(':')),
    hdf5]
endif
