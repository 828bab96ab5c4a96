/* Which audio track a player starts with. */
#pragma once

#include "gst/cli/media/libav.h"

/* Mends the default flags that the output's streams took over from the input. `chosen` has the
 * streams of the tracks that the user chose. `allows_several` keeps more than one. */
void cli_defaults_settle (AVFormatContext *out, GPtrArray *chosen, bool allows_several);
