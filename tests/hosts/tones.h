/* Low tones, in which a click stands out and each sound can be found again in any speaker. */
#pragma once

#include "tests/support/audio.h"

/* At 48 kHz. Each channel has a tone of its own, and all have one in common. */
Audio *tones_new (unsigned channels, size_t frames);

/* The frames (size_t) at which any channel bends far more sharply than the tones do. */
GArray *tones_find_clicks (const Audio *audio);
/* The first of `frames` that is not within `reach` of one of `excuses`, or -1. */
gssize first_unexcused (const GArray *frames, const GArray *excuses, size_t reach);

/* Fails unless each speaker has as much of each stereo tone as `filter` gives it in `out_caps`. The
 * start is left out, the level does not count, and nor does a drop-out. */
void assert_tones_upmixed (const Audio *heard, const char *filter, const char *out_caps);
/* The same, but returns what is wrong, for g_free(), or NULL. */
char *tones_find_misplaced (const Audio *heard, const char *filter, const char *out_caps);
/* The same against what `expected` has of the tones of so many channels. */
char *tones_compare (const Audio *heard, const Audio *expected, unsigned source_channels);
