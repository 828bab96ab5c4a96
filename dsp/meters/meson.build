core_sources += files('image.c', 'scope.c')
