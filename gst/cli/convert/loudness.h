/* --loudness: finds the one gain with which a written track, or album, measures what was asked. */
#pragma once

#include "gst/cli/convert/conversion.h"

bool cli_write_at_loudness (CliConversion *conversion, GError **error);
