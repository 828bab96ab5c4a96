/* A look-ahead limiter. Below its ceiling it is a plain delay, bit for bit. */
#pragma once

#include "dsp/processor.h"

typedef struct StageLimiter StageLimiter;

/* With `true_peak`, the values between samples count too, and the latency is longer. */
StageLimiter *stage_limiter_new (unsigned rate_hz, StageLayout layout, bool true_peak);
void stage_limiter_free (StageLimiter *limiter);
void stage_limiter_reset (StageLimiter *limiter);
size_t stage_limiter_latency_frames (const StageLimiter *limiter);

/* A limiter that is off keeps its delay, and lets go of its gain gently. The ceiling, at most
 * 0 dB, glides unless no audio has come since the reset. */
void stage_limiter_configure (
    StageLimiter *limiter, bool enabled, double ceiling_db, StageLimitMode mode);

/* Returns the planes to write the next frames to: whole blocks, at most a chunk. */
float *const *stage_limiter_input (StageLimiter *limiter, size_t frames);

/* Limits those frames. The result is valid until the next input. */
const float *const *stage_limiter_process (StageLimiter *limiter, size_t frames);
