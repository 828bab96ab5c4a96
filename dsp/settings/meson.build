core_sources += files('mailbox.c', 'names.c', 'preset-file.c', 'settings.c', 'text.c', 'words.c')
