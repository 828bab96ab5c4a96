/* --loudness: finds the one gain with which the written file measures what was asked. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* Reads the two options' text into the conversion. */
bool cli_loudness_read_options (CliConversion *conversion, GError **error);

bool cli_write_at_loudness (const CliConversion *conversion, GError **error);
