core_sources += files(
  'anchor.c',
  'bank.c',
  'bass.c',
  'diffuser.c',
  'exact.c',
  'fill.c',
  'filterbank.c',
  'heights.c',
  'layouts.c',
  'onsets.c',
  'quadrature.c',
  'rear-delay.c',
  'settings.c',
  'spectral-voice.c',
  'spectral.c',
  'surrounds.c',
  'upmix.c',
)
kernel_sources += files('bank-kernels.c', 'diffuser-kernels.c', 'offset.c', 'quadrature-kernels.c', 'spectral-kernels.c')

subdir('learned')
subdir('separations')
