/* Net CPU time per second of audio: a host's run with a filter, less its run without one. Both
 * hosts read the same raw floats from a file, 1024 frames at a time, on one thread. */
#pragma once

#include "tests/support/audio.h"

/* `element` is part of a launch line. */
double cost_in_gstreamer_ms (const char *element, const Audio *audio);
double cost_in_ffmpeg_ms (const char *filter, const Audio *audio);

/* This thread's CPU time so far. */
double cost_thread_seconds (void);
