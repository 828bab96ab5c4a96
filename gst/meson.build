gst_version = '>= 1.22'
gst_wanted = get_option('gst') != 'false'
gst_required = get_option('gst') == 'true' or get_option('auto_features').enabled()
gst_audio_dep = dependency(gst_wanted ? 'gstreamer-audio-1.0' : '',
  version: gst_version, required: gst_wanted and gst_required)
builds_gst = gst_audio_dep.found()
if not builds_gst
  subdir_done()
endif
gst_dep = dependency('gstreamer-1.0', version: gst_version)

plugin_dir = get_option('plugindir')
if plugin_dir == ''
  plugin_dir = gst_dep.get_variable('pluginsdir')
endif

preset_dir = get_option('presetdir')
if preset_dir == ''
  preset_dir = gst_dep.get_variable('datadir') / 'gstreamer-1.0' / 'presets'
endif

# The command reads caps and properties as the elements do.
shared_sources = files('gststagecaps.c', 'gststagesettings.c')

plugin_sources = shared_sources + files(
  'gstautoupmix.c',
  'gstbinaural.c',
  'gstleveller.c',
  'gstm2sfilter.c',
  'gstpsdecode.c',
  'gstsoundstage.c',
  'gstspatialenhance.c',
  'gststagefilter.c',
  'gststagefollower.c',
  'gststagelatency.c',
  'gststagepresets.c',
  'gststagereports.c',
  'gststagerunner.c',
  'gststagetimeline.c',
  'gststagewarnings.c',
  'gstupmix5.c',
)

plugin = shared_module('gstsoundstage', plugin_sources,
  c_args: '-DSTAGE_PRESET_DIR="@0@"'.format(get_option('prefix') / preset_dir),
  dependencies: [core_dep, gst_dep, gst_audio_dep, dependency('gstreamer-base-1.0')],
  install: true,
  install_dir: plugin_dir)

# What a program needs to find the plugin and its presets before they are installed.
uninstalled_variables = {
  'GST_PLUGIN_PATH': meson.current_build_dir(),
  'GST_PRESET_PATH': meson.current_build_dir() / 'presets',
}
meson.add_devenv(uninstalled_variables)

subdir('presets')

# Without the command, the tests that need it drop out.
soundstage = disabler()
if get_option('command').allowed()
  subdir('cli')
endif
