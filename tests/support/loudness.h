/* BS.1770 loudness, by libebur128. */
#pragma once

#include "tests/support/audio.h"

typedef struct {
  double lufs, range_lu;
  double loudest_lufs; /* momentary, read every 100 ms */
} Loudness;

/* `mask` gives the speakers of more than two channels. Mono counts as played on two speakers. */
Loudness measure_loudness (const Audio *audio, guint64 mask);
double measure_loudness_lufs (const Audio *audio, guint64 mask);

/* Between two times. */
double measure_loudness_between (const Audio *audio, guint64 mask, double from_s, double to_s);

/* Returns the audio. */
Audio *audio_set_loudness (Audio *audio, guint64 mask, double lufs);
