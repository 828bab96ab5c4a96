core_sources += files(
  'envelope.c',
  'features.c',
  'focus.c',
  'lpc.c',
  'm2s.c',
  'panner.c',
  'pattern.c',
)
kernel_sources += files('kernels.c')
