core_sources += files(
  'dnn.c',
  'envelope.c',
  'features.c',
  'focus.c',
  'lpc.c',
  'm2s.c',
  'network.c',
  'panner.c',
  'pattern.c',
  'settings.c',
)
kernel_sources += files('kernels.c')
