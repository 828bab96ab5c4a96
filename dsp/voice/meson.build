core_sources += files('cells.c', 'features.c', 'lift.c', 'mask.c', 'network.c')
kernel_sources += files('kernels.c')
