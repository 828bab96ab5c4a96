model_dir = get_option('prefix') / get_option('datadir') / meson.project_name()

core_args += '-DSTAGE_MODEL_DIR="@0@"'.format(model_dir)
core_deps += dependency('dl')
core_sources += files(
  'dense.c',
  'gguf-open.c',
  'gguf-parse.c',
  'gguf-writer.c',
  'gguf.c',
  'models.c',
  'none-built-in.c',
  'planes.c',
  'tensor.c',
  'transformer.c',
)
kernel_sources += files('integer-kernels.c', 'kernels.c')
