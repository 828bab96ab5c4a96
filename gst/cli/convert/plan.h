/* Decides what is done with each track, and says so. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* Listens, and then completes each sound and each of its takes. */
bool cli_plan (CliConversion *conversion, GError **error);
