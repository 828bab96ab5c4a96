core_sources += files(
  'autoregressive.c',
  'examples.c',
  'features.c',
  'masked.c',
  'network.c',
  'patch.c',
  'predictor.c',
  'regression.c',
  'sampler.c',
  'stylist.c',
)
kernel_sources += files('kernels.c')
