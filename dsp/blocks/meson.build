core_sources += files(
  'allpass.c',
  'biquad.c',
  'convolver.c',
  'fft.c',
  'framer.c',
  'glide.c',
  'hann-fft.c',
  'history.c',
  'limiter.c',
  'memory.c',
  'part.c',
  'random.c',
  'silence.c',
  'smoother.c',
  'spill.c',
  'stft.c',
  'true-peak.c',
)

core_sources += files('dft-@0@.c'.format(get_option('fft')))
if get_option('fft') == 'fftw'
  # FFTW keeps its planner lock in a library that has no pkg-config file.
  core_deps += [dependency('fftw3f', version: '>= 3.3.5'), cc.find_library('fftw3f_threads')]
else
  core_deps += dependency('kissfft-float')
endif
