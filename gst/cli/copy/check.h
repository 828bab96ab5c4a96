/* Reads an output back, so that what is said of it is true. */
#pragma once

#include "gst/cli/media/demuxer.h"

/* Adds the names of the tags, chapters and properties of streams that `in` has and `out` lacks.
 * Whole streams that are left out are not its business, nor is more than the tags of an excerpt. */
void cli_check_losses (
    const CliDemuxer *in, const CliDemuxer *out, bool is_excerpt, GPtrArray *losses);
