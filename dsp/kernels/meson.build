core_sources += files('isa.c')
kernel_sources += files('basic.c', 'convolve.c', 'filter.c', 'limit.c', 'samples.c', 'spectrum.c')
