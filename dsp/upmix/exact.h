/* The exact downmix: the front pair is the input, less what the other speakers add to the
 * fold-down of ITU-R BS.775. */
#pragma once

#include "dsp/upmix/upmix.h"

typedef struct StageExact StageExact;

/* The other speakers are `latency_frames` behind the input. */
StageExact *stage_exact_new (StageLayout out, size_t latency_frames);
void stage_exact_free (StageExact *self);
void stage_exact_reset (StageExact *self);

/* Takes back the settings that the front pair would have to undo. */
void stage_exact_overrule (StageUpmixSettings *settings);

/* Replaces the front pair of `out`. */
void stage_exact_process (
    StageExact *self, const float *const *in, float *const *out, size_t frames);
