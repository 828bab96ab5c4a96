core_sources += files(
  'bands.c',
  'bass.c',
  'decoder.c',
  'decorr.c',
  'decorrelator.c',
  'encoder.c',
  'generator.c',
  'index.c',
  'index-builder.c',
  'key.c',
  'mixer.c',
  'nearest.c',
  'parameter-file.c',
  'parameters.c',
  'settings.c',
  'voice.c',
  'evaluation/baselines.c',
  'evaluation/excerpt.c',
  'evaluation/gaussian.c',
  'evaluation/score.c',
  'evaluation/table.c',
)
kernel_sources += files('kernels.c')

subdir('neural')
