/* The search key of section 3.1: the recent spectrum, here in dB and with the level taken out. */
#pragma once

#include <stdbool.h>

#include "dsp/ps/bands.h"
#include "dsp/ps/kernels.h"

enum {
  STAGE_PS_KEY_FRAMES = 20, /* N of Eq. 1 */
  /* Up to 9.8 kHz, so that every rate from 22.05 kHz up gives the same key. */
  STAGE_PS_KEY_BANDS = 28,
  STAGE_PS_KEY_STEPS_PER_DB = 2,
};

/* All zeros is the state after a reset. */
typedef struct {
  float amplitudes[STAGE_PS_KEY_FRAMES][STAGE_PS_KEY_BANDS];
  float sum[STAGE_PS_KEY_BANDS];
  unsigned next_row;
} StagePsRecent;

/* Takes a frame's band powers. A silent frame changes nothing and returns false. */
bool stage_ps_recent_add (StagePsRecent *recent, const float power[STAGE_PS_BANDS]);

/* From StagePsRecent.sum, or from a filtered copy of it. */
StagePsKey stage_ps_key (const float amplitude[STAGE_PS_KEY_BANDS]);
