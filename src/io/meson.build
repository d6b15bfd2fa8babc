io_dependencies += [
  dependency('hdf5', language: 'c', include_type: 'system'),
]

subdir('table')
