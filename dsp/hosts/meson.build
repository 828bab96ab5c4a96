# Each plugin holds the library and its models, so that it works wherever it is copied. None can
# choose psdecode, so they go without its index.
adapter_dep = declare_dependency(
  link_with: static_library('adapter', 'adapter.c', 'catalogue.c', api_sources,
    dependencies: core_dep),
  dependencies: core_dep)
host_plugin_options = {
  'c_args': built_in_args,
  'link_args': resident_link_args + ['-Wl,--exclude-libs,ALL'],
  'name_prefix': '',
  'install': true,
}
host_plugin_variables = {}

# Hosts look in PREFIX/lib, and few of them in its folder for one architecture.
libdir_is_hidden = fs.parent(get_option('libdir')) == 'lib'
from_lib_to_libdir = '..' / fs.name(get_option('libdir'))

builds_ladspa = cc.has_header('ladspa.h', required: get_option('ladspa'))
if builds_ladspa
  ladspa_dir = get_option('libdir') / 'ladspa'
  ladspa_plugin = shared_module('soundstage', 'ladspa.c', built_in_models,
    dependencies: adapter_dep, install_dir: ladspa_dir, kwargs: host_plugin_options)
  if libdir_is_hidden
    install_symlink('soundstage.so', install_dir: 'lib/ladspa',
      pointing_to: from_lib_to_libdir / 'ladspa/soundstage.so')
  endif
  host_plugin_variables += {'LADSPA_PATH': meson.current_build_dir()}
  subdir('pipewire')
endif

lv2_dep = dependency('lv2', version: '>= 1.18',
  required: get_option('lv2').require(meson.can_run_host_binaries(),
    error_message: 'its description is written by a program that must run during the build'))
builds_lv2 = lv2_dep.found()
if builds_lv2
  lv2_sources = files('lv2.c')
  describe_lv2 = executable('lv2-describe', 'lv2-describe.c', dependencies: adapter_dep)
  subdir('lv2/soundstage.lv2')
  host_plugin_variables += {'LV2_PATH': meson.current_build_dir() / 'lv2'}
endif

meson.add_devenv(host_plugin_variables, method: 'prepend')
