project('shoal', 'c',
  version: '1.0.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')

# Same bits on every code path: no fused multiply-add unless the source asks for one. The other two
# flags change no value; they let loops with square roots and comparisons be vectorised.
numeric_flags = ['-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math']
add_project_arguments(numeric_flags, '-D_GNU_SOURCE', '-fno-plt',
  '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wshadow', '-Wformat=2',
  '-Wno-missing-field-initializers', '-DSHOAL_VERSION="@0@"'.format(meson.project_version()),
  language: 'c')

subdir('tools/dependencies')

public_include = include_directories('include')
private_include = include_directories('src')

# The installed command finds its library under any prefix, even after the prefix is moved.
library_rpath = '$ORIGIN'
foreach part : get_option('bindir').split('/')
  library_rpath = library_rpath / '..'
endforeach
library_rpath = library_rpath / get_option('libdir')

subdir('src')
subdir('tools/bench')
subdir('tools/install')

check = dependency('check', required: get_option('tests'))
gsl = dependency('gsl', required: get_option('tests'))
if check.found() and gsl.found()
  subdir('tests')
endif
