foreach stem : [
  'allocation',
  'blocks',
  'enhance-kernels',
  'gguf',
  'kernels',
  'lpc',
  'm2s-kernels',
  'm2s-network',
  'nn-kernels',
  'ps-codec',
  'ps-kernels',
  'ps-measures',
  'ps-neural',
  'upmix-bank',
  'upmix-spectral',
]
  name = 'dsp-' + stem
  test(name, executable(name, stem + '.c', dependencies: core_test_dep),
    env: core_test_variables, protocol: 'tap', suite: 'dsp', timeout: 600)
endforeach
