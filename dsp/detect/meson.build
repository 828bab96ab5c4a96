core_sources += files(
  'belief.c',
  'detector.c',
  'fitter.c',
  'padding.c',
  'skew.c',
  'survey.c',
)
