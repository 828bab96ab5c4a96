/* What can be wrong with an input file, in words that name the file and the cause. */
#pragma once

#include "gst/cli/command.h"

/* Before decoding: fails for a file that is missing, unreadable, empty or cut short. */
bool cli_input_check (const char *path, GError **error);

/* After decoding to the end: fails where the file promised more than `decoded_s`. That is how a
 * cut shows in FLAC, whose header counts samples and not bytes. */
bool cli_input_check_decoded (const char *path, double decoded_s, GError **error);

/* Rewords the error of a GStreamer source, demuxer or decoder. Returns false. */
bool cli_input_fail (const char *path, const GError *cause, GError **error);
