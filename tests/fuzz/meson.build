# Each target, and the end of the names of its files in tests/data.
foreach name, target : {
  'gguf': [files('gguf-target.c'), '.gguf', files('mutator.c')],
  'text': [files('text-target.c'), '.prs', []],
}
  test('fuzz-' + name,
    executable('replay-' + name, 'replay.c', target[0],
      c_args: '-DFUZZ_SUFFIX="@0@"'.format(target[1]), dependencies: core_test_dep),
    env: core_test_variables, protocol: 'tap', suite: 'fuzz', timeout: test_limit_s)

  # run.sh configures this.
  if '-fsanitize=fuzzer-no-link' in get_option('c_args')
    executable('fuzzer-' + name, target[0], target[2],
      link_args: '-fsanitize=fuzzer', dependencies: core_test_dep)
  endif
endforeach
