/* Which part of a track is read, and which of its statements are obeyed. Zeros read all as it is.
 */
#pragma once

#include "dsp/processor.h"

typedef struct {
  /* Counted from 0, in the order given. They then count as the usual layout for so many. */
  unsigned channels[STAGE_MAX_CHANNELS], channel_count;
  double start_s, duration_s; /* from the track's first sound; no duration is to the end */

  /* Sound that states a dialnorm gets the gain with which this one is true of it. */
  int dialnorm_db;
  /* The centre and the surrounds get the gains with which ITU-R BS.775 folds them as stated. */
  bool obeys_mix_levels;
  /* Unless channels are named: the first of two programmes, as mono. */
  bool splits_dual_mono;
} CliSelection;
