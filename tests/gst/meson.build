foreach stem : [
  'autoupmix',
  'm2sfilter',
  'm2sfilter-dnn',
  'pipelines',
  'playbin',
  'presets',
  'psdecode',
  'psdecode-files',
  'psdecode-neural',
  'spatialenhance',
  'spatialenhance-control',
  'stress',
  'upmix5',
  'upmix5-contract',
  'upmix5-quality',
]
  name = 'gst-' + stem
  test(name, executable(name, stem + '.c', dependencies: element_test_dep),
    env: element_test_variables, depends: plugin, protocol: 'tap', suite: 'gst', timeout: 1800)
endforeach
