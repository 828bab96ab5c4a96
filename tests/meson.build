if get_option('tests').disabled()
  subdir_done()
endif

subdir('support')

# One program per file.
foreach source : run_command('sh', '-c', 'ls dsp/*.c 2>/dev/null || true', check: true).stdout().split()
  name = 'dsp-' + fs.stem(source)
  test(name, executable(name, source, dependencies: core_test_dep),
    env: core_test_variables, protocol: 'tap', suite: 'dsp', timeout: 600)
endforeach

if not is_variable('element_test_dep')
  subdir_done()
endif

foreach source : run_command('sh', '-c', 'ls gst/*.c 2>/dev/null || true', check: true).stdout().split()
  name = 'gst-' + fs.stem(source)
  test(name, executable(name, source, dependencies: element_test_dep),
    env: element_test_variables, depends: plugin, protocol: 'tap', suite: 'gst', timeout: 1800)
endforeach

foreach folder : ['bench', 'cli', 'examples', 'fuzz', 'train']
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach
