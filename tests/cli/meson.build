cli_test_env = environment(element_test_variables)
cli_test_env.prepend('PATH', meson.project_build_root() / 'gst' / 'cli')

# One program per file.
foreach source : run_command('sh', '-c', 'ls *.c', check: true).stdout().split()
  name = 'cli-' + fs.stem(source)
  test(name,
    executable(name, source, c_args: cli_args, dependencies: element_test_dep),
    env: cli_test_env, depends: [soundstage, plugin], protocol: 'tap', suite: 'cli', timeout: 1800)
endforeach
