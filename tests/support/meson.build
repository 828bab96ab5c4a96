gio_dep = dependency('gio-2.0', required: get_option('tests'))
if not gio_dep.found()
  subdir_done()
endif

core_test_variables = {'G_TEST_SRCDIR': meson.project_source_root() / 'tests'}
core_test_dep = declare_dependency(
  link_with: static_library('test-core', 'audio.c', 'measure.c', 'process.c', 'recordings.c', 'scratch.c',
    dependencies: [core_dep, gio_dep]),
  dependencies: [core_dep, gio_dep])

if not get_option('gst')
  subdir_done()
endif

element_test_deps = [core_test_dep, gst_audio_dep]
foreach name : ['gstreamer-check-1.0', 'gstreamer-controller-1.0', 'gstreamer-app-1.0', 'libebur128']
  dep = dependency(name, required: get_option('tests'))
  if not dep.found()
    subdir_done()
  endif
  element_test_deps += dep
endforeach

element_test_variables = core_test_variables + uninstalled_variables + {
  'GST_REGISTRY': meson.project_build_root() / 'registry.bin',
}
element_test_dep = declare_dependency(
  link_with: static_library('test-element',
    run_command('sh', '-c', 'ls *.c | grep -vxE "(audio|measure|process|recordings|scratch).c"', check: true).stdout().split(),
    dependencies: element_test_deps),
  dependencies: element_test_deps)
