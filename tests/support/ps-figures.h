/* What psdecode's tests and its benchmark both measure. */
#pragma once

#include "dsp/ps/evaluation/excerpt.h"
#include "dsp/ps/index.h"
#include "tests/support/audio.h"

enum {
  HELD_OUT_PIECES = 3
};

/* Tracks of singularity-music from which no shipped model has learned. */
char *ps_held_out_path (unsigned piece);
/* From 60 s in. */
Audio *ps_held_out_music (unsigned piece, double seconds, unsigned rate_hz);

StagePsExcerpt *ps_analyse (const Audio *stereo);

/* The mean absolute error of the image of `stereo` against `reference`'s, over plain mono's. The
 * rates may differ. */
double ps_image_error (const Audio *stereo, const Audio *reference);

/* Writes the parameter file of a stereo signal. */
void ps_write_parameters (const Audio *stereo, const char *path);

/* How often the search finds an entry as near as brute force does, for the frames of `stereo`. */
double ps_search_recall (const StagePsIndex *index, const Audio *stereo);
