core_sources += files('coherence.c', 'filters.c', 'learned.c', 'level.c')
kernel_sources += files('coherence-kernels.c', 'paper-kernels.c')
