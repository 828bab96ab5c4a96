voice_examples = shared_module('voice-examples', 'examples.c', dependencies: core_dep)
meson.add_devenv({'SOUNDSTAGE_VOICE_EXAMPLES': voice_examples.full_path()})
