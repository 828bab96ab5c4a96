/* From a pair of ambient signals to the surround and height speakers: delay, decorrelation and
 * gain. */
#pragma once

#include "dsp/upmix/upmix.h"

typedef struct StageSurrounds StageSurrounds;

/* The output layout must be a supported one. It need not have such speakers. */
StageSurrounds *stage_surrounds_new (const StageFormat *format, const StageUpmixSettings *settings);
void stage_surrounds_free (StageSurrounds *self);
void stage_surrounds_configure (StageSurrounds *self, const StageUpmixSettings *settings);
void stage_surrounds_reset (StageSurrounds *self);

/* Returns where to write the next frames of the left (0) or right (1) ambient signal. */
float *stage_surrounds_input (StageSurrounds *self, int side);

/* Fills the surround and height channels of `out` from those frames. `behind` is a pair of direct
 * signals, or NULL. It is added to the main surround pair, or else to the front pair. */
void stage_surrounds_process (
    StageSurrounds *self, const float *const *behind, float *const *out, size_t frames);
