/* Obeys what a track says about itself, passes on what stays true, and names what is lost. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* Before the chain is complete: a flag for Dolby Surround counts for more than the survey. */
void cli_statements_tell_goal (const CliConversion *conversion, CliSound *sound);

/* Once the take has its codec: sets how it is read, and what the new sound states. */
void cli_statements_obey (
    const CliOptions *options, const CliPart *part, const CliSound *sound, CliTake *take);
