/* Says what has become of each file of a batch, to people or as JSON, and sums it up. */
#pragma once

#include "gst/cli/batch/item.h"
#include "gst/cli/convert/options.h"

/* Once for each, when its state is final. */
void cli_batch_report (const CliOptions *options, CliItem *item);

/* Fails if any has failed: with their exit code, or with 1 where those differ. */
bool cli_batch_sum_up (const CliOptions *options, const GArray *items, GError **error);
