core_sources += files(
  '../blocks/hann-fft.c',
  'dnn.c',
  'envelope.c',
  'features.c',
  'focus.c',
  'lpc.c',
  'm2s.c',
  'network.c',
  'panner.c',
  'pattern.c',
)
kernel_sources += files('kernels.c')
