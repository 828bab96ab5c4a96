core_deps = [
  dependency('glib-2.0', version: '>= 2.74'),
  cc.find_library('m'),
  dependency('threads'),
]

# Each folder adds to these. Kernel sources are compiled once per instruction set.
core_sources = files('error.c', 'format.c', 'layouts.c', 'speakers.c')
kernel_sources = []
core_args = []

subdir('kernels')
subdir('blocks')
subdir('settings')
subdir('stream')
subdir('nn')
subdir('voice')
subdir('level')
subdir('binaural')
subdir('m2s')
subdir('m2s/evaluation')
subdir('enhance')
subdir('upmix')
subdir('ps')
subdir('detect')
subdir('auto')
subdir('meters')
subdir('models')

instruction_sets = {'baseline': []}
if host_machine.cpu_family() == 'x86_64'
  avx2_args = ['-mavx2', '-mfma', '-mf16c']
  instruction_sets += {
    'avx2': avx2_args,
    'avx512': avx2_args + ['-mavx512f', '-mavx512vl', '-mavx512dq', '-mavx512bw'],
  }
endif

# Tracking every variable through the unrolled loops would take most of the build's time.
kernel_args = ['-ffp-contract=fast', '-Wno-psabi'] + (get_option('debug') ? ['-g1'] : [])

kernel_libraries = []
foreach isa, isa_args : instruction_sets
  kernel_libraries += static_library('kernels-' + isa, kernel_sources,
    c_args: kernel_args + isa_args + ['-DSTAGE_ISA_NAME=' + isa],
    include_directories: root_include,
    dependencies: core_deps)
endforeach

core_library = static_library('stage', core_sources,
  c_args: core_args,
  include_directories: root_include,
  link_whole: kernel_libraries,
  dependencies: core_deps)

core_dep = declare_dependency(
  link_with: core_library,
  include_directories: root_include,
  dependencies: core_deps)

subdir('api')
subdir('hosts')
subdir('train/voice')
subdir('train/steering')
