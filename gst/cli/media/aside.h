/* Tells a programme's own sound from the tracks that go beside it. */
#pragma once

#include "gst/cli/media/libav.h"

/* Audio description, commentary, a mix for the hard of hearing, or a part to be mixed into another
 * track: by its flags, its service type, its language code or its title. */
bool cli_stream_is_aside (const AVStream *stream);
