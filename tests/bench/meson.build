bench_sources = files(
  'cost.c',
  'endurance.c',
  'live.c',
  'm2sfilter.c',
  'main.c',
  'modes.c',
  'psdecode.c',
  'spatialenhance.c',
  'speed.c',
  'stalls.c',
  'upmix5.c',
)

executable('bench', bench_sources, dependencies: element_test_dep)
