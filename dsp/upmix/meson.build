core_sources += files(
  'bank.c',
  'bass.c',
  'filterbank.c',
  'layouts.c',
  'onsets.c',
  'spectral.c',
  'surrounds.c',
  'upmix.c',
)
kernel_sources += files('bank-kernels.c', 'spectral-kernels.c')
