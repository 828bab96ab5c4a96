cli_deps = [core_dep, gst_dep, gst_audio_dep, dependency('gstreamer-app-1.0')]

soundstage = executable('soundstage',
  run_command('sh', '-c', 'ls *.c', check: true).stdout().split(),
  dependencies: cli_deps,
  install: true)
