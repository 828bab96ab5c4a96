/* Takes a disguise off: two channels in, and their one signal out, free of lean and skew. It is as
 * loud on two speakers as it was. */
#pragma once

#include "dsp/auto/detector.h"

typedef struct StageMerger StageMerger;

StageMerger *stage_merger_new (unsigned rate_hz);
void stage_merger_free (StageMerger *self);
size_t stage_merger_latency_frames (const StageMerger *self);

/* Forgets all audio, and starts from this disguise. */
void stage_merger_reset (StageMerger *self, StageDisguise disguise);

/* Between chunks: fades to another disguise, unless it is all but the same or a fade is on. */
void stage_merger_follow (StageMerger *self, StageDisguise disguise);

void stage_merger_process (StageMerger *self, const float *const *in, float *out, size_t frames);
