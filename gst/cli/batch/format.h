/* Tells by a file's content whether it is a recording, and in which format it is to be written. */
#pragma once

#include "gst/cli/batch/item.h"
#include "gst/cli/convert/options.h"

/* Sends CLI_NEWS_FORMAT for a recording. For a file that is to be skipped, the error's code is
 * CLI_EXIT_OK. */
bool cli_batch_identify (const CliOptions *options, const CliItem *item, GError **error);

/* Such a file is a broken recording if it is nothing else. */
bool cli_name_suggests_recording (const char *path);

/* Takes that news. */
void cli_item_take_format (CliItem *item, const char *news);
