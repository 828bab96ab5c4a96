bench = executable('bench',
  run_command('sh', '-c', 'ls *.c', check: true).stdout().split(),
  dependencies: element_test_dep)
