core_test_variables = {'G_TEST_SRCDIR': meson.project_source_root() / 'tests'}
core_support_sources = files(
  'audio.c',
  'measure.c',
  'process.c',
  'recordings.c',
  'scratch.c',
  'settings.c',
  'shell.c',
)
core_test_dep = declare_dependency(
  link_with: static_library('test-core', core_support_sources, dependencies: [core_dep, gio_dep]),
  dependencies: [core_dep, gio_dep])

library_test_dep = declare_dependency(
  link_with: static_library('test-library', 'library.c',
    dependencies: [core_test_dep, soundstage_dep]),
  dependencies: [core_test_dep, soundstage_dep])
sanitizer_locks = files('thread-sanitizer.c')
allocation_counter = files('allocations.c')

if not builds_element_tests
  subdir_done()
endif

element_test_variables = core_test_variables + uninstalled_variables + {
  'GST_REGISTRY': meson.project_build_root() / 'registry.bin',
  # No test may start or reach the user's sound server. Those that need one start their own.
  'PULSE_SERVER': 'unix:' + meson.project_build_root() / 'no-server',
  'PIPEWIRE_REMOTE': meson.project_build_root() / 'no-server',
}
element_support_sources = sanitizer_locks + files(
  'binaural-figures.c',
  'contract-control.c',
  'contract-signal.c',
  'contract-time.c',
  'contract.c',
  'enhance-figures.c',
  'evening.c',
  'leak-sanitizer.c',
  'loudness.c',
  'm2s-figures.c',
  'media.c',
  'ps-figures.c',
  'rig.c',
  'singer.c',
  'sofa-file.c',
  'speaker-figures.c',
  'upmix-figures.c',
  'upmix-placement.c',
  'upmix-scenes.c',
  'voice-figures.c',
)
element_test_deps += [core_test_dep, gst_audio_dep]
element_test_dep = declare_dependency(
  # Whole, since nothing calls into the sanitizers' files by name.
  link_whole: static_library('test-element', element_support_sources, dependencies: element_test_deps),
  dependencies: element_test_deps)
