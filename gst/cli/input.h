/* What can be wrong with an input file, in words that name the file and the cause. */
#pragma once

#include "gst/cli/command.h"

/* Fails for a file that is missing, unreadable or empty. */
bool cli_input_check_readable (const char *path, GError **error);

/* The same, and for a file with fewer bytes than its headers state. */
bool cli_input_check (const char *path, GError **error);

/* After decoding to the end: fails where the file promised more than `decoded_s`. That is how a
 * cut shows in FLAC, whose header counts samples and not bytes. */
bool cli_input_check_decoded (const char *path, double decoded_s, GError **error);

/* Rewords the error of a GStreamer source, demuxer or decoder. Returns false. */
bool cli_input_fail (const char *path, const GError *cause, GError **error);
