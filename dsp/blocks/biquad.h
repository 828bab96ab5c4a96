/* A second-order filter in state-variable form, which stays precise at low cutoffs and may be
 * retuned while it runs. A zeroed struct is ready for stage_biquad_design(). */
#pragma once

#include <glib.h>

#include "dsp/kernels/filter.h"

#define STAGE_BUTTERWORTH_Q (1 / G_SQRT2)

/* The analogue prototype (high s^2 + band s / Q + low) / (s^2 + s / Q + 1). */
typedef struct {
  double low, band, high;
} StageBiquadShape;

#define STAGE_LOW_PASS ((StageBiquadShape){ 1, 0, 0 })
#define STAGE_HIGH_PASS ((StageBiquadShape){ 0, 0, 1 })
#define STAGE_ALL_PASS ((StageBiquadShape){ 1, -1, 1 })

typedef struct {
  StageBlockFilter unrolled;
  float state[2];
} StageBiquad;

/* By the bilinear transform; the state is kept. The cutoff is held just under Nyquist. */
void stage_biquad_design (
    StageBiquad *biquad, StageBiquadShape shape, double cutoff_hz, double q, double rate_hz);
void stage_biquad_reset (StageBiquad *biquad);

/* Whole blocks; `out` may be `in`. */
void stage_biquad_process (StageBiquad *biquad, const float *in, float *out, size_t frames);
/* The same with a state of the caller's, so that one design serves many signals. */
void stage_biquad_process_with (
    const StageBiquad *biquad, float state[2], const float *in, float *out, size_t frames);
