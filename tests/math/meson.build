subdir('distributions')
subdir('samplers')
executable('math_digests', 'digests.c', dependencies: engine, build_by_default: false)
foreach name : ['stream', 'sum', 'kernels']
  suites += {'name': name, 'sources': files('test_@0@.c'.format(name)), 'ranks': [1]}
endforeach
