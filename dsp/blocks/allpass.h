/* One all-pass stage around a delay: (gain + z^-delay) / (1 + gain z^-delay). */
#pragma once

#include "dsp/blocks/history.h"

typedef struct {
  StageHistory line;
  size_t delay_frames;
  float gain;
} StageAllpass;

void stage_allpass_init (StageAllpass *allpass, size_t delay_frames, float gain);
void stage_allpass_clear (StageAllpass *allpass);
void stage_allpass_reset (StageAllpass *allpass);

/* Whole blocks, at most a chunk; `out` may be `in`. */
void stage_allpass_process (StageAllpass *allpass, const float *in, float *out, size_t frames);
