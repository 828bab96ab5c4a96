project('soundstage', 'c',
  version: '0.2.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
fs = import('fs')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DSTAGE_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wshadow', '-Wmissing-prototypes', '-Wvla', '-Wno-unused-parameter',
    '-fvisibility=hidden', '-fno-math-errno'),
  language: 'c')

root_include = include_directories('.')

subdir('dsp')
if get_option('gst')
  subdir('gst')
  subdir('examples')
endif
subdir('tests')
