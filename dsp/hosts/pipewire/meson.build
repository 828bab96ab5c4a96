sink_dir = get_option('datadir') / meson.project_name() / 'pipewire'

# PipeWire finds it by name only under /usr.
found_by_name = get_option('prefix') == '/usr' and (libdir_is_hidden or
  get_option('libdir') in ['lib', 'lib64'])
usual_sink = {
  'PLUGIN': found_by_name ? 'soundstage' : get_option('prefix') / ladspa_dir / 'soundstage.so',
  'CONTROLS': 'center-gain = 0',
  'MORE_NODES': '',
  'MORE_GRAPH': '',
}

sinks = {
  'night': {
    'TITLE': 'Soundstage night mode',
    'LABEL': '71_to_stereo',
    'POSITIONS': 'FL FR',
    'CONTROLS': 'level = 1',
    'MORE_NODES': '''          { type = builtin name = left label = mixer }
          { type = builtin name = right label = mixer }
''',
    'MORE_GRAPH': '''        links = [
          { output = "soundstage:out_FL" input = "left:In 1" }
          { output = "soundstage:out_FR" input = "right:In 1" }
        ]
        outputs = [ "left:Out" "right:Out" ]
        # The sink's volume must come after the leveller, which would undo it.
        capture.volumes = [ { control = "left:Gain 1" } { control = "right:Gain 1" } ]
''',
  },
}

outputs = {'5.1': 'FL FR FC LFE RL RR', '7.1': 'FL FR FC LFE RL RR SL SR'}
if mysofa_dep.found()
  outputs += {'headphones': 'FL FR'}
endif
foreach output, positions : outputs
  foreach twin, remark : {'': '', '-low-latency': ' (low latency)'}
    sinks += {
      output + twin: {
        'TITLE': 'Soundstage ' + output + remark,
        'LABEL': '71_to_' + output.replace('.', '') + twin.underscorify(),
        'POSITIONS': positions,
      },
    }
  endforeach
endforeach

foreach name, sink : sinks
  configure_file(input: 'sink.conf.in', output: 'soundstage-@0@.conf'.format(name),
    configuration: usual_sink + sink + {
      'NAME': 'soundstage-' + name,
      'CHANNELS': sink['POSITIONS'].split().length(),
    },
    install_dir: sink_dir)
endforeach
install_data('no-upmix.conf', install_dir: sink_dir)
