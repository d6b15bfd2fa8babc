foreach name : ['restart', 'faults']
  suites += {'name': 'store_' + name, 'sources': files('test_@0@.c'.format(name), 'files.c'),
    'ranks': [3], 'dependencies': [shoal, hdf5]}
endforeach

replacement_sources = [files('test_replacement.c')]
foreach name : ['checksum', 'claim', 'disk', 'destination', 'replacement', 'seal']
  replacement_sources += files('../../src/store/@0@.c'.format(name))
endforeach
suites += {'name': 'replacement', 'sources': replacement_sources, 'ranks': [1],
  'dependencies': [engine, io_dependencies]}

suites += {'name': 'draw_reader', 'sources': files('test_draw_reader.c'), 'ranks': [1],
  'dependencies': [engine]}
