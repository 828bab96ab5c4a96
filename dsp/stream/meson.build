core_sources += files('dry.c', 'handover.c', 'pcm.c', 'planar.c', 'stream.c')
