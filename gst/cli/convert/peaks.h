/* Writes a conversion, and again if it came out hot. */
#pragma once

#include "gst/cli/convert/conversion.h"

bool cli_write_within_full_scale (CliConversion *conversion, GError **error);
