/* Gaps, and sound at a rate that must be raised, make much output from few bytes. */
#pragma once

#include "gst/cli/media/demuxer.h"

/* Adds what the frame and the gap before it make up, and fails past the limit for the file's size.
 */
bool cli_growth_add (double *made_up_s, const CliDemuxer *demuxer, const AVFrame *frame,
    double gap_s, GError **error);
