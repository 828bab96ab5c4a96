/* convert --output-dir: many files and folders. A report on one file, by --json or --dry-run, is a
 * batch of one. */
#pragma once

#include "gst/cli/convert/options.h"

bool cli_batch_run (const CliOptions *options, GError **error);
