/* How the upmix uses a layout. */
#pragma once

#include "dsp/speakers.h"

/* The pair that carries 5.1's surrounds: the sides, or else the rears, or else 0. */
uint64_t stage_upmix_main_surrounds (StageLayout layout);

/* The surrounds behind those: the rear pair, the rear centre, or 0. */
uint64_t stage_upmix_back_surrounds (StageLayout layout);

/* The left (0) or right (1) one of a pair, and a lone speaker for both. */
static inline uint64_t
stage_upmix_side (uint64_t speakers, int side)
{
  uint64_t left = speakers & -speakers;
  return side && speakers != left ? speakers - left : left;
}

/* Whether the layout has a name, and the upmix has a part for each of its speakers. */
bool stage_upmix_knows (StageLayout layout);

/* The gain that shares ambience equally between the front pair and each surround pair, and leaves
 * it as loud as it was. Heights take their share from the surrounds', so they do not count. */
double stage_upmix_ambience_gain (StageLayout out);

/* A speaker's gain into the left (0) or right (1) channel of ITU-R BS.775's stereo fold-down. */
double stage_upmix_fold_gain (StageLayout layout, uint64_t speaker, int side);
