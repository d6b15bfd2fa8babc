# One Meson test for each pytest file test_NAME.py, as NAME: SUITE.
end_to_end = {
  'tables': 'e2e',
  'timeline': 'e2e',
  'timeline_checkpoints': 'e2e',
  'parameter_files': 'e2e',
  'equation_inputs': 'e2e',
  'dates': 'e2e',
  'times': 'e2e',
  'launch': 'e2e',
  'rivals': 'e2e',
  'disk_space': 'e2e',
  'fit_faults': 'e2e',
  'layouts': 'e2e',
  'density_checks': 'e2e',
  'netcdf': 'e2e',
  'file_formats': 'e2e',
  'plot': 'e2e',
  'failures': 'e2e',
  'output': 'e2e',
  'same_bits': 'e2e',
  'slurm': 'slurm',
  'stops': 'e2e',
  'model_files': 'e2e',
  'equation_files': 'e2e',
  'models': 'e2e',
  'epidemics': 'e2e',
  'usage': 'e2e',
  'fit': 'e2e',
  'checkpoints': 'e2e',
  'formats': 'e2e',
  'release': 'e2e',
  'registry': 'e2e',
  'equation_runs': 'e2e',
  'results': 'e2e',
  'soak': 'e2e',
  'install': 'package',
  'layers': 'package',
  'manual': 'package',
  'reference': 'package',
  'scripts': 'package',
}

# Debian's packages install their modules for Debian's own interpreter, which may not lead PATH.
pytest_python = find_program('/usr/bin/python3', 'python3')

foreach name, suite : end_to_end
  test(name, pytest_python,
    args: ['-B', files('run.py'), files('test_@0@.py'.format(name))],
    env: {'SHOAL': shoal_command.full_path(), 'SHOAL_BUILD': meson.project_build_root()},
    depends: [shoal_command, by_name, toy_programs],
    suite: suite,
    timeout: 600)
endforeach
