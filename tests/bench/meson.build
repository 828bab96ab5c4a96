bench_sources = files(
  'binaural.c',
  'blocks.c',
  'convert.c',
  'cost.c',
  'endurance.c',
  'level.c',
  'live.c',
  'm2sfilter.c',
  'main.c',
  'masters.c',
  'mixes.c',
  'modes.c',
  'pieces.c',
  'psdecode.c',
  'spatialenhance.c',
  'speed.c',
  'stalls.c',
  'upmix5.c',
  'voice.c',
)

command_path = is_disabler(soundstage) ? '' : soundstage.full_path()

executable('bench', bench_sources,
  c_args: '-DCOMMAND_PATH="@0@"'.format(command_path),
  dependencies: [element_test_dep, library_test_dep])
