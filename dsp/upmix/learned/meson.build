core_sources += files(
  'bands.c',
  'features.c',
  'matrix-detector.c',
  'matrix-survey.c',
  'network.c',
  'version-1.c',
)
kernel_sources += files('feature-kernels.c', 'kernels.c')
