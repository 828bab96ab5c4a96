gst_version = '>= 1.22'
gst_dep = dependency('gstreamer-1.0', version: gst_version)
gst_audio_dep = dependency('gstreamer-audio-1.0', version: gst_version)

plugin_dir = get_option('plugindir')
if plugin_dir == ''
  plugin_dir = gst_dep.get_variable('pluginsdir')
endif

# The command reads caps as the elements do.
caps_source = files('gststagecaps.c')

plugin_sources = caps_source + files(
  'gstautoupmix.c',
  'gstbinaural.c',
  'gstm2sfilter.c',
  'gstpsdecode.c',
  'gstsoundstage.c',
  'gstspatialenhance.c',
  'gststagefilter.c',
  'gststagefollower.c',
  'gststagelatency.c',
  'gststagesettings.c',
  'gststagetimeline.c',
  'gstupmix5.c',
)

plugin = shared_module('gstsoundstage', plugin_sources,
  dependencies: [core_dep, gst_dep, gst_audio_dep, dependency('gstreamer-base-1.0')],
  install: true,
  install_dir: plugin_dir)

# What a program needs to find the plugin and its presets before they are installed.
uninstalled_variables = {
  'GST_PLUGIN_PATH': meson.current_build_dir(),
  'GST_PRESET_PATH': meson.current_source_dir() / 'presets',
}
meson.add_devenv(uninstalled_variables)

subdir('presets')

# Without the command, the tests that need it drop out.
soundstage = disabler()
if get_option('command').allowed()
  subdir('cli')
endif
