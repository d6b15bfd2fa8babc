# The MPI is the compiler's own, if it is a wrapper; else that of $MPICC, or of the mpicc on PATH;
# else pkg-config's. Meson's own search is not used: before 1.6 it asks pkg-config first, which
# passes over a loaded module, and it cannot read MPICH's wrapper.
#
# A build folder keeps its wrapper, as Ninja may run Meson again in a shell without the module.
named_wrapper = run_command('sh', '-c', 'echo "${MPICC:-$(cat "$0" 2>/dev/null)}"',
  meson.project_build_root() / 'tools/dependencies/mpicc.txt', check: true).stdout().strip()
mpicc = find_program(named_wrapper == '' ? 'mpicc' : named_wrapper, required: named_wrapper != '')

if cc.has_function('MPI_Init', prefix: '#include <mpi.h>')
  mpi_origin = 'the compiler\'s own'
  shown = ''
elif mpicc.found()
  mpi_origin = mpicc.full_path()
  shown = run_command(mpicc, '-show', check: true).stdout()
else
  mpi_origin = dependency('mpi-c', 'ompi-c', 'mpich', method: 'pkg-config',
    not_found_message: 'Found no MPI: load its module, or set MPICC to its mpicc.').name()
  shown = run_command(find_program('pkg-config', 'pkgconf'), '--cflags', '--libs', mpi_origin,
    env: pkg_config_environment, check: true).stdout()
endif

# The wrapper's other flags, such as for optimisation, are not wanted.
mpi_compile_flags = []
mpi_link_flags = []
mpi_folders = []
mpi_names = []
foreach flag : shown.replace('"', '').split()
  if flag.startswith('-I')
    mpi_compile_flags += '-isystem' + flag.substring(2)
  elif flag.startswith('-D') or flag == '-pthread'
    mpi_compile_flags += flag
  elif flag.startswith('-L')
    mpi_folders += flag.substring(2)
    mpi_link_flags += flag
  elif flag.startswith('-l')
    mpi_names += flag.substring(2)
    mpi_link_flags += flag
  endif
endforeach

# By their full paths, so that no other folder's libmpi is taken in their place.
mpi_libraries = []
foreach name : mpi_names
  mpi_libraries += cc.find_library(name, dirs: mpi_folders)
endforeach
mpi_run_path = run_command(list_folders, mpi_link_flags, check: true).stdout().strip()
mpi_link_flags += mpi_run_path == '' ? [] : '-Wl,-rpath,' + mpi_run_path

mpi = declare_dependency(compile_args: mpi_compile_flags, dependencies: mpi_libraries)
if not cc.has_function('MPI_Init', prefix: '#include <mpi.h>', dependencies: mpi)
  error(f'cannot build a program with the MPI of @mpi_origin@; set MPICC to the mpicc to use.')
endif
if cc.get_define('MPI_VERSION', prefix: '#include <mpi.h>', dependencies: mpi).to_int() < 3
  error(f'Shoal needs MPI 3.0 or later, and that of @mpi_origin@ is older.')
endif
