/* Turns a stereo track into rows to train the networks on. */
#pragma once

#include "dsp/ps/neural/features.h"

enum {
  STAGE_PS_EXAMPLE_VERSION = 1,
};

typedef struct {
  int8_t clean[STAGE_PS_FEATURES];
  /* The same frame as a poor recording would give it: tilted, band-limited or noisy. */
  int8_t degraded[STAGE_PS_FEATURES];
  int8_t iid_step[STAGE_PS_BANDS], ic_step[STAGE_PS_BANDS];
} StagePsExample;

/* Takes interleaved stereo at STAGE_PS_RATE_HZ. Returns a row for each frame that is not silent,
 * for g_free(). The seed picks the degradations. */
StagePsExample *stage_ps_examples (const float *stereo, size_t frames, uint64_t seed, size_t *rows);
