example_test_env = environment(element_test_variables + {
  # Whatever looks for a sound card or a screen finds these first.
  'GST_PLUGIN_FEATURE_RANK': 'fakeaudiosink:MAX,fakevideosink:MAX',
})
example_test_env.prepend('PATH',
  meson.project_build_root() / 'gst' / 'cli',
  meson.project_build_root() / 'examples',
  meson.project_source_root() / 'examples')

example_tests = {'launch-lines': [], 'scripts': []}
foreach program : example_programs
  example_tests += {program.name(): [program]}
endforeach

extra_sources = {'launch-lines': ['launch-claims.c']}

foreach name, programs : example_tests
  test('examples-' + name,
    executable('examples-' + name, name + '.c', extra_sources.get(name, []),
      dependencies: element_test_dep),
    env: example_test_env, depends: [soundstage, plugin] + programs,
    protocol: 'tap', suite: 'examples', timeout: test_limit_s)
endforeach
