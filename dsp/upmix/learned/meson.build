core_sources += files('bands.c', 'features.c', 'matrix-detector.c', 'network.c')
kernel_sources += files('kernels.c')
