core_sources += files('lsd.c')
