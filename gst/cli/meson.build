# FFmpeg's are those of its release 5.1.
cli_deps = []
foreach name, version : {
  'gstreamer-tag-1.0': gst_version,
  'libavcodec': '>= 59.37',
  'libavformat': '>= 59.27',
  'libavutil': '>= 57.28',
  'libebur128': [],
  'libswresample': '>= 4.7',
}
  cli_deps += dependency(name, version: version, required: get_option('command'))
  if not cli_deps[-1].found()
    subdir_done()
  endif
endforeach

cli_output_sources = files(
  'output.c',
  'output/draft.c',
  'output/folders.c',
  'output/interruption.c',
  'output/permissions.c',
)
cli_sources = shared_sources + cli_output_sources + files(
  'analyze/analyze.c',
  'analyze/measure.c',
  'batch/batch.c',
  'batch/find.c',
  'batch/format.c',
  'batch/item.c',
  'batch/jobs.c',
  'batch/names.c',
  'batch/report.c',
  'command.c',
  'convert/aac-frames.c',
  'convert/announce.c',
  'convert/chain.c',
  'convert/check.c',
  'convert/conversion.c',
  'convert/convert.c',
  'convert/copy.c',
  'convert/covers.c',
  'convert/defaults.c',
  'convert/fader.c',
  'convert/feed.c',
  'convert/lane.c',
  'convert/layout.c',
  'convert/listen.c',
  'convert/loudness.c',
  'convert/measure.c',
  'convert/meter.c',
  'convert/options.c',
  'convert/pass.c',
  'convert/peaks.c',
  'convert/plain-pcm.c',
  'convert/plan.c',
  'convert/route.c',
  'convert/services.c',
  'convert/settings.c',
  'convert/stamps.c',
  'convert/statements.c',
  'convert/subtitles.c',
  'convert/tags.c',
  'convert/title.c',
  'convert/untouched.c',
  'convert/values.c',
  'convert/writer.c',
  'ebur.c',
  'flow.c',
  'json.c',
  'learn/encode.c',
  'learn/evaluate-report.c',
  'learn/evaluate.c',
  'learn/features.c',
  'learn/freeverb.c',
  'learn/lsd.c',
  'learn/music.c',
  'learn/train.c',
  'main.c',
  'media/aac-header.c',
  'media/aac-rear.c',
  'media/aac.c',
  'media/ac3-header.c',
  'media/ambisonics.c',
  'media/aside.c',
  'media/bitrate.c',
  'media/boxes.c',
  'media/carriage.c',
  'media/channels.c',
  'media/chunks.c',
  'media/clock.c',
  'media/containers.c',
  'media/decoder.c',
  'media/demuxer.c',
  'media/dolby.c',
  'media/encoder.c',
  'media/extent.c',
  'media/file.c',
  'media/formats.c',
  'media/headers.c',
  'media/hevc.c',
  'media/levels.c',
  'media/muxer.c',
  'media/picks.c',
  'media/reader.c',
  'media/resampler.c',
  'media/services.c',
  'media/skipping.c',
  'media/tally.c',
  'news.c',
  'progress.c',
  'survey.c',
)
cli_args = ['-DSTAGE_PLUGIN_DIR="@0@"'.format(get_option('prefix') / plugin_dir)]

cairo_dep = dependency('cairo-png', required: get_option('plots'))
if cairo_dep.found()
  cli_sources += files(
    'analyze/plot/canvas.c',
    'analyze/plot/loudness.c',
    'analyze/plot/maps.c',
    'analyze/plot/meters.c',
    'analyze/plot/page.c',
  )
  cli_args += '-DHAVE_PLOTS'
endif

soundstage = executable('soundstage', cli_sources,
  c_args: cli_args,
  dependencies: cli_deps + [core_dep, gst_dep, gst_audio_dep, cairo_dep],
  install: true)

install_man('soundstage.1')
