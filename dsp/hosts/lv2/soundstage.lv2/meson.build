# This folder is here so that the build tree has a bundle that hosts can load.
bundle_dir = get_option('libdir') / 'lv2/soundstage.lv2'

lv2_plugin = [shared_module('soundstage', lv2_sources, built_in_models,
  dependencies: [adapter_dep, lv2_dep], install_dir: bundle_dir, kwargs: host_plugin_options)]
foreach name : ['manifest.ttl', 'presets.ttl', 'soundstage.ttl']
  lv2_plugin += custom_target(output: name, command: [describe_lv2, name], capture: true,
    install: true, install_dir: bundle_dir)
endforeach

# Under /usr, lilv looks in both, and would find it twice.
if libdir_is_hidden and get_option('prefix') != '/usr'
  install_symlink('soundstage.lv2', install_dir: 'lib/lv2',
    pointing_to: from_lib_to_libdir / 'lv2/soundstage.lv2')
endif
