/* Works round faults of the elements that decodebin plugs in. */
#pragma once

#include <gst/gst.h>

/* Call it before the decodebin starts. */
void cli_quirks_attach (GstElement *decodebin);
