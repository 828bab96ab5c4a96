core_sources += files('auto.c', 'disguise.c', 'fold.c', 'stereo.c')
