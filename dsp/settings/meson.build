core_sources += files('names.c', 'preset-file.c', 'settings.c', 'text.c')
