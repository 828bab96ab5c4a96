core_sources += files(
  'auto.c',
  'ears.c',
  'fold.c',
  'gains.c',
  'idle.c',
  'merger.c',
  'plan.c',
  'player.c',
  'settings.c',
  'steps.c',
)
