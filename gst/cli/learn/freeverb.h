/* GStreamer's plain reverb: the way to widen mono that every installation already has. */
#pragma once

#include "gst/cli/command.h"

/* It is in gst-plugins-bad. */
bool cli_freeverb_available (void);

/* From mono to interleaved stereo, at the element's defaults. For g_free(). */
float *cli_freeverb_render (const float *mono, size_t frames, unsigned rate_hz, GError **error);
