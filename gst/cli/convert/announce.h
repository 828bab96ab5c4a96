/* Tells the user what was decided for a track, where it is not what they would take for granted. */
#pragma once

#include "gst/cli/convert/conversion.h"

void cli_announce (const CliConversion *conversion, const CliSound *sound);
