/* Measures what the chains give, and writes nothing. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* The label of its progress. */
#define CLI_MEASURING "Measuring"

/* Gives one reading for each sound. None may be copied. */
bool cli_measure (const CliConversion *conversion, CliReading *readings, GError **error);
