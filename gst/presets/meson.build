preset_dir = get_option('presetdir')
if preset_dir == ''
  preset_dir = gst_dep.get_variable('datadir') / 'gstreamer-1.0' / 'presets'
endif

install_data(
  'GstAutoUpmix.prs',
  'GstBinaural.prs',
  'GstM2sFilter.prs',
  'GstPsDecode.prs',
  'GstSpatialEnhance.prs',
  'GstUpmix5.prs',
  install_dir: preset_dir)
