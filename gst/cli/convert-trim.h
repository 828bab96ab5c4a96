/* Drops the frames that GStreamer decodes, but that are no part of the sound. */
#pragma once

#include "gst/cli/convert-source.h"

/* `decoded` is the element that gives out the input's audio, interleaved and at its own rate. */
void cli_trim_attach (const CliSurvey *input, GstElement *decoded);
