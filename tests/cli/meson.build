if is_disabler(soundstage)
  subdir_done()
endif

cli_test_env = environment(element_test_variables)
cli_test_env.prepend('PATH', meson.project_build_root() / 'gst' / 'cli')

foreach stem : [
  'analyze',
  'convert-album',
  'convert-batch',
  'convert-chain',
  'convert-containers',
  'convert-failures',
  'convert-formats',
  'convert-limits',
  'convert-loudness',
  'convert-matrix',
  'convert-metadata',
  'convert-selection',
  'convert-statements',
  'convert-time',
  'convert-tracks',
  'convert-video',
  'manual',
  'ps-verbs',
]
  name = 'cli-' + stem
  test(name,
    executable(name, stem + '.c', c_args: cli_args, dependencies: element_test_dep),
    env: cli_test_env, depends: [soundstage, plugin],
    protocol: 'tap', suite: 'cli', timeout: test_limit_s)
endforeach

# These need further sources: a helper, or the part of the command that they call.
cli_folder = meson.project_source_root() / 'gst' / 'cli'
foreach stem, sources : {
  'containers': files(cli_folder / 'media/containers.c'),
  'convert-safety': files('lesser-disk.c'),
  'output': files('lesser-disk.c', cli_folder / 'command.c', cli_folder / 'news.c') +
    cli_output_sources,
  'new-track': files(cli_folder / 'copy/title.c', cli_folder / 'syntax/dolby.c'),
}
  name = 'cli-' + stem
  test(name,
    executable(name, stem + '.c', sources, dependencies: [element_test_dep, cli_deps]),
    env: cli_test_env, depends: [soundstage, plugin],
    protocol: 'tap', suite: 'cli', timeout: test_limit_s)
endforeach
