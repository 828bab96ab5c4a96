project('soundstage', 'c',
  version: '0.3.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
fs = import('fs')

# The source is under the LGPL, but FFTW puts what links it under the GPL.
binary_licence = get_option('fft') == 'fftw' ? 'GPL' : 'LGPL'

add_project_arguments(
  '-DSTAGE_LICENCE="@0@"'.format(binary_licence),
  '-D_GNU_SOURCE',
  '-DSTAGE_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wshadow', '-Wmissing-prototypes', '-Wvla', '-Wno-unused-parameter',
    '-fvisibility=hidden', '-fno-math-errno'),
  language: 'c')

root_include = include_directories('.')

subdir('dsp')
subdir('gst')
subdir('examples')
subdir('tests')

summary({
  'GStreamer plugin': builds_gst,
  'LADSPA plugin': builds_ladspa,
  'LV2 plugin': builds_lv2,
  'Headphones': mysofa_dep.found(),
  'FFT': get_option('fft'),
  'Licence of the binaries': binary_licence,
}, bool_yn: true)
