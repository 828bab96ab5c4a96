cli_sources = caps_source + files(
  'analyze-image.c',
  'analyze-measure.c',
  'analyze-scope.c',
  'analyze.c',
  'bytes.c',
  'command.c',
  'convert-chain.c',
  'convert-copy.c',
  'convert-feed.c',
  'convert-formats.c',
  'convert-headers.c',
  'convert-pipeline.c',
  'convert-source.c',
  'convert-trim.c',
  'convert-unread.c',
  'convert.c',
  'disguise.c',
  'elements.c',
  'encode.c',
  'evaluate-report.c',
  'evaluate.c',
  'extent.c',
  'features.c',
  'input.c',
  'lsd.c',
  'main.c',
  'music.c',
  'output.c',
  'progress.c',
  'quirks.c',
  'reader.c',
  'stall.c',
  'train.c',
)
cli_args = ['-DSTAGE_PLUGIN_DIR="@0@"'.format(get_option('prefix') / plugin_dir)]

cairo_dep = dependency('cairo-png', required: get_option('plots'))
if cairo_dep.found()
  cli_sources += files('plot/canvas.c', 'plot/maps.c', 'plot/meters.c', 'plot/page.c')
  cli_args += '-DHAVE_PLOTS'
endif

soundstage = executable('soundstage', cli_sources,
  c_args: cli_args,
  dependencies: [
    core_dep,
    gst_dep,
    gst_audio_dep,
    cairo_dep,
    dependency('gstreamer-app-1.0'),
    dependency('gstreamer-pbutils-1.0'),
    dependency('libebur128'),
  ],
  install: true)

install_man('soundstage.1')

# In the build tree the command looks for the presets beside itself.
presets_link = custom_target('presets-link',
  output: 'presets',
  command: ['ln', '-sfn', uninstalled_variables['GST_PRESET_PATH'], '@OUTPUT@'],
  build_by_default: true)
