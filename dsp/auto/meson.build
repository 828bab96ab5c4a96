core_sources += files('auto.c', 'disguise.c', 'fold.c', 'part.c', 'stereo.c')
