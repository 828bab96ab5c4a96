# Debian's PyTorch belongs to Debian's Python, which need not be the first on the PATH.
python = find_program('/usr/bin/python3', 'python3', required: get_option('tests'))
has_torch = python.found() and run_command(python, '-c',
  'import importlib.util, sys; sys.exit(not importlib.util.find_spec("torch"))',
  check: false).returncode() == 0
if not has_torch
  get_option('tests').require(false, error_message: 'PyTorch is missing')
  message('PyTorch is missing, so training is not tested')
  subdir_done()
endif

probe = executable('probe', 'probe.c',
  link_args: [
    '-Wl,--wrap=stage_ps_predictor_read',
    '-Wl,--wrap=stage_ps_predictor_predict',
    '-Wl,--wrap=stage_ps_predictor_recall',
    '-Wl,--wrap=stage_ps_sampler_draw',
    '-Wl,--wrap=stage_ps_stylist_choose',
  ],
  dependencies: core_dep)

train_variables = environment(element_test_variables + {
  'PROBE': probe.full_path(),
  'SOUNDSTAGE_VOICE_EXAMPLES': voice_examples.full_path(),
  'STEERING_BRIDGE': steering_bridge.full_path(),
  'PYTHONPATH': meson.project_source_root() / 'dsp' / 'train',
  'PYTHONDONTWRITEBYTECODE': '1',
  'OMP_NUM_THREADS': '1',
})
train_variables.prepend('PATH', fs.parent(soundstage.full_path()))

train_tests = ['data', 'dnn', 'parity', 'ps', 'steering', 'voice']
if get_option('corpus') != ''
  train_variables.set('SOUNDSTAGE_CORPUS', meson.project_source_root() / get_option('corpus'))
  train_tests += 'figures'
endif

foreach name : train_tests
  test('train-' + name, python, args: ['-m', 'unittest', '-v', 'test_' + name],
    workdir: meson.current_source_dir(), env: train_variables,
    depends: [plugin, probe, soundstage, voice_examples, steering_bridge],
    suite: 'train', timeout: name == 'figures' ? 3 * test_limit_s : test_limit_s)
endforeach
