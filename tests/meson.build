# The launcher must be that of the build's MPI. The end-to-end tests read its path from this file.
beside_wrapper = mpicc.found() ? import('fs').parent(mpicc.full_path()) / 'mpirun' : []
mpirun = find_program(beside_wrapper, 'mpirun')
configure_file(output: 'mpirun.txt', command: ['echo', mpirun.full_path()], capture: true)

test_environment = environment(import('keyval').load(files('local_mpi.env')[0]) + {'CK_FORK': 'no'})

# Each folder adds entries: {'name', 'sources', 'ranks'}, and optionally 'dependencies' (in place
# of the engine), 'c_args' and 'suite'. A suite runs once for each of its rank counts.
suites = []

subdir('support')
subdir('math')
subdir('shard')
subdir('resample')
subdir('model')
subdir('smc')
subdir('stats')
subdir('methods')
subdir('run')
subdir('table')
subdir('store')
subdir('cli')

foreach entry : suites
  program = executable('test_' + entry['name'], entry['sources'],
    c_args: entry.get('c_args', []),
    export_dynamic: true,
    dependencies: [entry.get('dependencies', engine), harness])
  foreach ranks : entry['ranks']
    test('@0@ on @1@'.format(entry['name'], ranks),
      ranks == 1 ? program : mpirun,
      args: ranks == 1 ? [] : ['-n', ranks.to_string(), program],
      env: test_environment,
      suite: entry.get('suite', 'unit'),
      timeout: 300)
  endforeach
endforeach

subdir('fuzz')
subdir('e2e')
subdir('exact')
