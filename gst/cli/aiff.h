/* aiffparse starts to push before decodebin has connected it, and then now and again stops for good
 * on a sound file. */
#pragma once

#include <gst/gst.h>

/* Makes it wait. Call this before the decodebin starts. */
void cli_aiff_guard (GstElement *decodebin);
