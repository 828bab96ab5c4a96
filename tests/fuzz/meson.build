test('fuzz-replay', executable('replay', 'replay.c', 'target.c', dependencies: core_dep),
  env: core_test_variables, protocol: 'tap', suite: 'fuzz', timeout: 600)

# run.sh configures this.
if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable('fuzzer', 'mutator.c', 'target.c', link_args: '-fsanitize=fuzzer', dependencies: core_dep)
endif
