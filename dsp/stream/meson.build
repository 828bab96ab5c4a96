core_sources += files('dry.c', 'handover.c', 'pcm.c', 'stream.c')
