/* Tells by a file's content whether it is a recording, and in which format it is to be written. */
#pragma once

#include "gst/cli/batch/item.h"
#include "gst/cli/convert/options.h"

/* Sends CLI_NEWS_FORMAT for a recording. For a file that is to be skipped, the error's code is
 * CLI_EXIT_OK. */
bool cli_batch_identify (const CliOptions *options, const char *path, GError **error);

/* Takes that news. */
void cli_item_take_format (CliItem *item, const char *news);
