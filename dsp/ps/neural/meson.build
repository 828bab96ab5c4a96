core_sources += files(
  'examples.c',
  'features.c',
)
