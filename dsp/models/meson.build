# The copies in the build tree are what an uninstalled plugin finds (dsp/nn/models.c).
foreach name : run_command('sh', '-c', 'ls *.gguf 2>/dev/null || true', check: true).stdout().split()
  core_sources += fs.copyfile(name, install: true, install_dir: model_dir)
endforeach
