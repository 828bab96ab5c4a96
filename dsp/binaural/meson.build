core_sources += files('settings.c')

mysofa_dep = dependency('libmysofa', required: get_option('binaural'))
if not mysofa_dep.found()
  core_sources += files('absent.c')
  subdir_done()
endif

# Its pkg-config file names no prefix.
mysofa_prefix = fs.parent(mysofa_dep.get_variable('includedir'))
core_args += '-DSTAGE_DEFAULT_SOFA="@0@"'.format(mysofa_prefix / 'share/libmysofa/default.sofa')
core_deps += mysofa_dep
core_sources += files(
  'balance.c',
  'binaural.c',
  'directions.c',
  'equaliser.c',
  'head-open.c',
  'head.c',
  'room.c',
  'sofa.c',
  'tone.c',
)
