/* Which audio track a player starts with. */
#pragma once

#include "gst/cli/media/libav.h"

/* Mends the default flags that the output's streams took over from the input. `chosen` has the
 * streams of the tracks that the user chose. `allows_several` keeps more than one. */
void cli_defaults_settle (AVFormatContext *out, GPtrArray *chosen, bool allows_several);

/* Whether a player that gets no such flags, as from a broadcast, would choose a default track. */
bool cli_defaults_go_without_saying (const AVFormatContext *out);
