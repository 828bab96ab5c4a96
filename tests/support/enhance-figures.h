/* The quality figures of a stereo widener, for the tests and the benchmark. */
#pragma once

#include "tests/support/audio.h"
#include "tests/support/loudness-figures.h"

/* A widener is one of these and its description: an element, or an FFmpeg filter. */
typedef Audio *(*EnhanceHost) (const Audio *in, const char *description);

Audio *enhance_by_element (const Audio *in, const char *description);

#define ENHANCE_NARROW_DB (-20.0)

/* Left = mid + side and right = mid - side, from the two channels of `mid_side`. */
Audio *enhance_from_mid_side (const Audio *mid_side, double side_db);

/* The rise of side over mid, for pink noise that comes with `side_db`. */
double enhance_width_gain_db (EnhanceHost host, const char *description, double side_db);
/* The colour of (L + R) / 2 on pink noise: the worse of narrow and wide input. */
double enhance_downmix_colour_db (EnhanceHost host, const char *description);
/* Over the pieces of music. */
LoudnessChanges enhance_loudness_changes (EnhanceHost host, const char *description);
/* The worst of those. */
double enhance_loudness_shift_lu (EnhanceHost host, const char *description);
/* The peak cross-correlation of the bare decorrelator's two impulse responses. */
double enhance_decorrelator_icc (unsigned rate_hz);
