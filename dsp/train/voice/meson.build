trainer_libraries = []
foreach isa, isa_args : instruction_sets
  trainer_libraries += static_library('trainer-' + isa, 'cpu/dense-kernels.c', 'cpu/unit-kernels.c',
    c_args: kernel_args + isa_args + ['-DSTAGE_ISA_NAME=' + isa],
    include_directories: root_include,
    dependencies: core_deps)
endforeach

voice_examples = shared_module('voice-examples', 'examples.c', 'cpu/trainer.c',
  link_with: trainer_libraries,
  dependencies: core_dep)
meson.add_devenv({'SOUNDSTAGE_VOICE_EXAMPLES': voice_examples.full_path()})
