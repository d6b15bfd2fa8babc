exact_driver = executable('exact_driver',
  files('driver/callback_schemes.c', 'driver/draw_children.c', 'driver/guided_binary.c',
    'driver/main.c', 'driver/run_model.c'),
  dependencies: shoal)

foreach name : ['enumerator', 'resampling_laws', 'likelihood', 'chains', 'continuous_models',
    'equations', 'mle']
  test('exact ' + name.replace('_', ' '), pytest_python,
    args: ['-B', files('../e2e/run.py'), files('test_@0@.py'.format(name))],
    env: {'SHOAL_EXACT_DRIVER': exact_driver.full_path(), 'SHOAL': shoal_command.full_path()},
    depends: [exact_driver, shoal_command],
    suite: 'exact',
    timeout: 900)
endforeach
