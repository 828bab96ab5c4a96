/* The decorrelated copy of section 2.2: four all-pass stages, ducked after transients so that they
 * do not smear. */
#pragma once

#include <stddef.h>

typedef struct StagePsDecorrelator StagePsDecorrelator;

StagePsDecorrelator *stage_ps_decorrelator_new (unsigned rate_hz);
void stage_ps_decorrelator_free (StagePsDecorrelator *decorrelator);
void stage_ps_decorrelator_reset (StagePsDecorrelator *decorrelator);

/* Whole blocks. */
size_t stage_ps_decorrelator_latency_frames (unsigned rate_hz);

/* Takes whole blocks, at most a chunk. Writes the copy to `diffuse` and returns the input, both
 * late by the latency. The result is valid until the next call. */
const float *stage_ps_decorrelator_process (
    StagePsDecorrelator *decorrelator, const float *in, float *diffuse, size_t frames);
