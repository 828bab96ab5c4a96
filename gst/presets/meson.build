# The plugin has its presets built in, so a cross build that cannot write these can do without.
preset_files = []
if meson.can_run_host_binaries()
  preset_files = custom_target('presets',
    output: [
      'GstAutoUpmix.prs',
      'GstBinaural.prs',
      'GstLeveller.prs',
      'GstM2sFilter.prs',
      'GstPsDecode.prs',
      'GstSpatialEnhance.prs',
      'GstUpmix5.prs',
    ],
    command: [executable('write-presets', 'write.c', dependencies: core_dep), '@OUTDIR@'],
    install: true,
    install_dir: preset_dir)
endif
