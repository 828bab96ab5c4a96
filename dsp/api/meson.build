api_sources = files('control.c', 'instance.c', 'listing.c')

# GLib and FFTW keep pointers into us, so a host must not unload us.
resident_link_args = cc.get_supported_link_arguments('-Wl,-z,nodelete')

libsoundstage = shared_library('soundstage', api_sources, built_in_models,
  c_args: built_in_args + ['-DSTAGE_WITH_MONO_INDEX'],
  link_args: resident_link_args,
  dependencies: core_dep,
  version: meson.project_version(),
  soversion: '0',
  install: true)
install_headers('soundstage.h')

# By name, or meson would list the libraries behind it, whose headers no user needs.
import('pkgconfig').generate(
  name: 'Soundstage',
  filebase: 'soundstage',
  description: 'Upmixing, headphone rendering and dialogue levelling',
  libraries: ['-L${libdir}', '-lsoundstage'])

soundstage_dep = declare_dependency(
  link_with: libsoundstage,
  include_directories: include_directories('.'))
meson.override_dependency('soundstage', soundstage_dep)
