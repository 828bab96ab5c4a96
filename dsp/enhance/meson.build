core_sources += files('bass.c', 'decorrelator.c', 'detector.c', 'enhance.c', 'lattice.c', 'section.c',
  'settings.c')
kernel_sources += files('kernels.c')
