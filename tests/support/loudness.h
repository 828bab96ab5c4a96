/* BS.1770 loudness, by libebur128. */
#pragma once

#include "tests/support/audio.h"

/* `mask` gives the speakers of more than two channels. Mono counts as played on two speakers. */
double measure_loudness_lufs (const Audio *audio, guint64 mask);
