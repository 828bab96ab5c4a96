/* GstPreset for the base class. GStreamer's own code skips a bad line, or a whole file, without a
 * word, and hides the shipped presets once a user has saved one. */
#pragma once

#include <gst/gst.h>

void gst_stage_presets_init (GstPresetInterface *interface);
