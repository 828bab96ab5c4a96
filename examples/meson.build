example_programs = []
if get_option('examples').disabled()
  subdir_done()
endif

upmix_raw = executable('upmix-raw', 'upmix-raw.c', dependencies: soundstage_dep)
if not builds_gst
  subdir_done()
endif

example_programs += [executable('player', 'player.c', dependencies: gst_dep)]

rtsp_server_dep = dependency('gstreamer-rtsp-server-1.0', required: get_option('examples'))
if rtsp_server_dep.found()
  example_programs += executable('rtsp-server', 'rtsp-server.c', dependencies: rtsp_server_dep)
endif
