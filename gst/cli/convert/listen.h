/* Listens to each track before it is converted: all of it, or of a pipe only the first packets. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* The label of its progress. */
#define CLI_LISTENING "Listening"

/* Fills in each take's input, and each sound's layouts and the survey in its goal. */
bool cli_listen (CliConversion *conversion, GError **error);
