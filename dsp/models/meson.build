# The copies in the build tree are what an uninstalled plugin finds (dsp/nn/models.c).
foreach name : [
  'dnn.gguf',
  'matrix.gguf',
  'ps-autoregressive.gguf',
  'ps-masked.gguf',
  'ps-nearest.gguf',
  'ps-regression.gguf',
  'steering.gguf',
  'voice.gguf',
]
  core_sources += fs.copyfile(name, install: true, install_dir: model_dir)
endforeach
