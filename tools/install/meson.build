# What `meson install` adds to the library and the command.
source_root = meson.project_source_root()
data_folder = get_option('datadir') / 'shoal'

install_subdir(source_root / 'include/shoal', install_dir: get_option('includedir'))
install_subdir(source_root / 'jobs', install_dir: data_folder)
install_subdir(source_root / 'docs', install_dir: get_option('datadir') / 'doc/shoal')

python = import('python').find_installation()
plot_sources = files('../plot')
foreach module : ['__init__', '__main__', 'command', 'common', 'draws', 'searches', 'series']
  plot_sources += files('../shoal_plot' / module + '.py')
endforeach
custom_target('shoal-plot', input: plot_sources, output: 'shoal-plot',
  command: [python, '-B', files('pack_plot.py'), '@OUTPUT@', '@INPUT@'],
  install: true, install_dir: get_option('bindir'), install_mode: 'rwxr-xr-x')

# Programs need MPI, which the headers include. Under an unusual prefix they must also be told
# where the library is when they run.
run_path = []
if get_option('prefix') != '/usr'
  run_path = '-Wl,-rpath,${libdir}'
endif
import('pkgconfig').generate(libshoal,
  description: 'Particle filtering, smoothing and particle MCMC over MPI',
  libraries: [run_path, mpi_link_flags, '-lm'],
  extra_cflags: mpi_compile_flags,
  variables: {'jobsdir': '${prefix}' / data_folder / 'jobs'},
  unescaped_variables: {'model_cflags': ' '.join(['-O3'] + numeric_flags)})

# The man page and the completion are made from --help and the registries, so they keep in step.
if meson.can_run_host_binaries()
  list_names = executable('list_names', 'list_names.c', dependencies: shoal)
  custom_target('reference',
    input: ['reference.py', 'shoal.1.in', 'shoal.bash.in'],
    output: ['shoal.1', 'shoal'],
    command: [python, '-B', '@INPUT@', shoal_command, list_names, '@OUTPUT@'],
    install: true,
    install_dir: [
      get_option('mandir') / 'man1',
      get_option('datadir') / 'bash-completion/completions',
    ])
endif
