/* Joins the outputs of an old stream and of the new one that replaces it, whatever their latencies.
 * The old one plays what it held, and on while the new one settles; then they cross-fade. */
#pragma once

#include "dsp/processor.h"
#include "dsp/stream/pcm.h"

typedef struct StageHandover StageHandover;

typedef enum {
  STAGE_HANDOVER_OLD,
  STAGE_HANDOVER_NEW,
} StageHandoverSide;

/* The old stream holds `held_frames` now, and neither ever holds over `latency_frames`. */
StageHandover *stage_handover_new (
    const StageFormat *format, StagePcm pcm, size_t held_frames, size_t latency_frames);
void stage_handover_free (StageHandover *self);

/* Where a stream is to write its output for at most a chunk, and then how much that was. */
void *stage_handover_place (const StageHandover *self, StageHandoverSide side);
void stage_handover_wrote (StageHandover *self, StageHandoverSide side, size_t frames);

/* Writes all that is ready, and returns how many frames that is. */
size_t stage_handover_take (StageHandover *self, void *out);

/* What is still to come out, where the new stream has taken `accepted_frames` in all. */
size_t stage_handover_held_frames (const StageHandover *self, size_t accepted_frames);

/* From then on, the new stream's output goes out as it is. */
bool stage_handover_is_over (const StageHandover *self);
