/* Carries the rest of the input into the output: its other streams, undecoded, and its tags. */
#pragma once

#include "gst/cli/convert-source.h"

/* Gives the stream the next track of `muxer`, which is NULL for a format that holds one stream. One
 * that does not fit is left out with a warning, but video that a muxer refuses is an error. */
bool cli_copy_stream (
    CliSource *source, const CliSurvey *survey, guint stream, GstElement *muxer, GError **error);

/* Says on standard error that a part of the input will not be in the output. */
void cli_warn_left_out (const CliSurvey *survey, const char *what);

/* Adds the tags that would be lost on their way with the stream. Either element may be NULL. */
void cli_copy_tags (const CliSurvey *survey, GstElement *encoder, GstElement *muxer);
