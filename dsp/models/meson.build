shipped_models = [
  'dnn.gguf',
  'matrix.gguf',
  'ps-autoregressive.gguf',
  'ps-masked.gguf',
  'ps-nearest.gguf',
  'ps-regression.gguf',
  'steering.gguf',
  'voice.gguf',
]

# The copies in the build tree are what an uninstalled plugin finds (dsp/nn/models.c).
foreach name : shipped_models
  core_sources += fs.copyfile(name, install: true, install_dir: model_dir)
endforeach

# The compiler does not report what the assembler includes, so a new model renews this copy.
built_in_models = custom_target(input: 'built-in.c', output: 'built-in.c',
  command: ['cp', '@INPUT@', '@OUTPUT@'],
  depend_files: shipped_models)
built_in_args = ['-DSTAGE_MODEL_SOURCE_DIR="@0@"'.format(meson.current_source_dir())]
