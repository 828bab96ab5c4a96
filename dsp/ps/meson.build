core_sources += files(
  'bands.c',
  'encoder.c',
  'generator.c',
  'parameters.c',
)
kernel_sources += files('kernels.c')

if fs.exists('neural/meson.build')
  subdir('neural')
endif
