core_sources += files('focus.c', 'm2s.c', 'panner.c', 'pattern.c')
kernel_sources += files('kernels.c')
