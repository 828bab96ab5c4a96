/* Where each file of a batch goes. */
#pragma once

#include "gst/cli/batch/item.h"
#include "gst/cli/convert/options.h"

/* Gives each waiting item its output. Fails if two would share one, or if one is an input. */
bool cli_batch_name_outputs (const CliOptions *options, GArray *items, GError **error);
