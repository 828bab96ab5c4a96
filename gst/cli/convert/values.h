/* Reads the values of convert's options that are more than a word or a whole number. */
#pragma once

#include "gst/cli/convert/meter.h"
#include "gst/cli/media/selection.h"

/* `of_text` may be NULL. */
bool cli_read_loudness (
    const char *text, const char *of_text, double *lufs, CliLoudnessOf *of, GError **error);

/* Such as "3,4" or "1-6". */
bool cli_read_channels (const char *text, CliSelection *selection, GError **error);

/* Such as "90", "1.5s", "1:30" or "1:02:30.5". */
bool cli_read_time (const char *option, const char *text, double *time_s, GError **error);
