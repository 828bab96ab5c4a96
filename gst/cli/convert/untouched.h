/* Under --output-dir, a track that would pass untouched is copied, and not encoded again. Where
 * that leaves nothing to do, the file is copied byte for byte. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* Whether the options and the part's format allow that for the stream. */
bool cli_untouched_fits (const CliOptions *options, const CliPart *part, const AVStream *stream);

/* Of a sound whose chain is complete. */
bool cli_untouched_is_copied (const CliConversion *conversion, const CliSound *sound);

/* Whether each output would be its input, which the second then writes. */
bool cli_untouched_is_all (const CliConversion *conversion);
bool cli_untouched_clone (const CliConversion *conversion, GError **error);
