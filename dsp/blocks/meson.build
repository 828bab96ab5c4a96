core_sources += files(
  'allpass.c',
  'biquad.c',
  'fft.c',
  'framer.c',
  'glide.c',
  'hann-fft.c',
  'history.c',
  'limiter.c',
  'memory.c',
  'random.c',
  'smoother.c',
  'stft.c',
)
