/* Finds the parts of a file that GStreamer passes over, so that none is lost in silence. */
#pragma once

#include "gst/cli/convert-formats.h"
#include "gst/cli/convert-source.h"

/* Names on standard error those that will not be in the output. */
void cli_warn_of_unread (const CliSurvey *input, const CliFormat *output);
