/* Lists the files that the command line names, and those under its folders. */
#pragma once

#include "gst/cli/batch/item.h"
#include "gst/cli/convert/options.h"

/* In the order given, and within a folder by name, with 2 before 10. It leaves out the output's
 * folder. What cannot be a recording, or cannot be read, is added as skipped or failed. */
bool cli_batch_find (const CliOptions *options, GArray *items, GError **error);
