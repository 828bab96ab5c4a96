core_sources += files('dry.c', 'pcm.c', 'stream.c')
