# The library and its two plugins, as their users see them. None of this needs GStreamer.
api_test_variables = core_test_variables + {'SOUNDSTAGE_LIBRARY': libsoundstage.full_path()}

api_tests = {'files': [], 'real-time': allocation_counter, 'settings': [], 'stream': [],
  'threads': sanitizer_locks}
foreach stem, sources : api_tests
  test('api-' + stem, executable('api-' + stem, stem + '.c', sources, dependencies: library_test_dep),
    env: api_test_variables, protocol: 'tap', suite: 'api', timeout: test_limit_s)
endforeach

if not builds_ladspa or not builds_lv2
  subdir_done()
endif
lilv_dep = dependency('lilv-0', required: get_option('tests'))
if not lilv_dep.found()
  subdir_done()
endif

api_test_variables += {
  'SOUNDSTAGE_LADSPA': ladspa_plugin.full_path(),
  'SOUNDSTAGE_LV2': lv2_plugin[0].full_path(),
}
plugin_test_dep = declare_dependency(
  link_with: static_library('test-plugin-host', 'host.c', dependencies: [core_test_dep, lilv_dep]),
  dependencies: [library_test_dep, lilv_dep])
foreach stem : ['lv2-description', 'plugins', 'promises']
  test('api-' + stem, executable('api-' + stem, stem + '.c', dependencies: plugin_test_dep),
    env: api_test_variables, depends: [libsoundstage, ladspa_plugin, lv2_plugin],
    protocol: 'tap', suite: 'api', timeout: test_limit_s)
endforeach
