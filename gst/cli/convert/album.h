/* What keeps an album's tracks from joining up, and must be said. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* Once the plan is made. */
void cli_album_warn_of_formats (const CliConversion *conversion);

/* Once all is written: names each output that stays from an earlier run, and is not what the album
 * now gives, as after another track or other options. */
void cli_album_warn_of_misfits (const CliConversion *conversion);
