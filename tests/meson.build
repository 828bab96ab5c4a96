gio_dep = dependency('gio-2.0', required: get_option('tests'))
if not gio_dep.found()
  subdir_done()
endif

builds_element_tests = builds_gst
element_test_deps = []
foreach name : ['gstreamer-check-1.0', 'gstreamer-controller-1.0', 'gstreamer-app-1.0', 'libebur128']
  if builds_element_tests
    element_test_deps += dependency(name, required: get_option('tests'))
    builds_element_tests = element_test_deps[-1].found()
  endif
endforeach

# Several times what the slowest program needs, and short enough for CI to name one that hangs.
test_limit_s = 600

subdir('support')
subdir('dsp')
subdir('api')
subdir('fuzz')
if builds_element_tests
  subdir('gst')
  subdir('cli')
  subdir('examples')
  subdir('hosts')
  subdir('train')
  subdir('bench')
endif
