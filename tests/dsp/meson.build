foreach stem : [
  'blocks',
  'convolver',
  'enhance-kernels',
  'gguf',
  'kernels',
  'level',
  'limiter',
  'lpc',
  'm2s-kernels',
  'm2s-network',
  'manual',
  'mono-detector',
  'nn-kernels',
  'padding-detector',
  'ps-codec',
  'ps-kernels',
  'ps-measures',
  'ps-neural',
  'settings',
  'stream',
  'upmix-bank',
  'upmix-learned',
  'upmix-speakers',
  'upmix-spectral',
  'voice',
]
  name = 'dsp-' + stem
  test(name, executable(name, stem + '.c', dependencies: core_test_dep),
    env: core_test_variables, protocol: 'tap', suite: 'dsp', timeout: test_limit_s)
endforeach

test('dsp-allocation',
  executable('dsp-allocation', 'allocation.c', allocation_counter, dependencies: core_test_dep),
  env: core_test_variables, protocol: 'tap', suite: 'dsp', timeout: test_limit_s)

test('dsp-plan',
  executable('dsp-plan', 'plan.c',
    link_args: '-Wl,--wrap=stage_voice_network_step', dependencies: core_test_dep),
  env: core_test_variables, protocol: 'tap', suite: 'dsp', timeout: test_limit_s)

test('dsp-silence',
  executable('dsp-silence', 'silence.c',
    link_args: '-Wl,--wrap=stage_dft_forward', dependencies: core_test_dep),
  env: core_test_variables, protocol: 'tap', suite: 'dsp', timeout: test_limit_s)
