# The plugin among other people's programs, servers and libraries.
host_test_env = environment(element_test_variables + host_plugin_variables)
host_test_env.prepend('PATH', meson.project_source_root() / 'examples')

host_test_dep = declare_dependency(
  link_with: static_library('test-hosts', 'sound-server.c', 'tones.c',
    dependencies: element_test_deps),
  dependencies: element_test_dep)

host_tests = {}
foreach name : ['players', 'pulse', 'rtp', 'system-wide']
  host_tests += {name: host_test_dep}
endforeach
host_plugins = [plugin]
if builds_ladspa and builds_lv2
  host_tests += {'ffmpeg': [host_test_dep, library_test_dep], 'pipewire': host_test_dep}
  host_plugins += [ladspa_plugin, lv2_plugin]
endif
if host_machine.cpu_family() == 'x86_64'
  host_tests += {'processors': element_test_dep}
endif
# Without the core, which would bring FFTW's other threading library.
fftw_openmp = cc.find_library('fftw3f_omp',
  required: get_option('fft') == 'fftw' ? get_option('tests') : false)
if fftw_openmp.found() and get_option('fft') == 'fftw'
  host_tests += {
    'fftw-openmp': [fftw_openmp, dependency('fftw3f'), dependency('dl'),
      dependency('gstreamer-check-1.0')],
  }
endif

foreach name, dependencies : host_tests
  test('hosts-' + name, executable('hosts-' + name, name + '.c', dependencies: dependencies),
    env: host_test_env, depends: host_plugins,
    protocol: 'tap', suite: 'hosts', timeout: test_limit_s)
endforeach
