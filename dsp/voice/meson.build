core_sources += files('cells.c', 'features.c', 'lift.c', 'mask.c', 'network.c', 'tap.c', 'voice.c')
kernel_sources += files('kernels.c')
