/* The limiter's first resort in surround: it moves what the centre cannot hold to the front pair,
 * which plays it from the same direction. The planes are always left, right and centre. */
#pragma once

#include "dsp/kernels/limit.h"
#include "dsp/processor.h"

typedef struct StageSpill StageSpill;

static inline bool
stage_limit_mode_spills (StageLimitMode mode)
{
  return mode == STAGE_LIMIT_SPILL || mode == STAGE_LIMIT_SPILL_EXACT;
}

StageSpill *stage_spill_new (unsigned rate_hz, unsigned lookahead_blocks);
void stage_spill_free (StageSpill *spill);
void stage_spill_reset (StageSpill *spill);

/* Any mode but the two that spill lets go gently. */
void stage_spill_configure (StageSpill *spill, StageLimitMode mode);

/* Whether the next block must go through stage_spill_follow() and stage_spill_ramp(). */
bool stage_spill_is_needed (const StageSpill *spill);

/* While it is at rest, audio that stays under the ceiling may go through this call instead. */
bool stage_spill_is_at_rest (const StageSpill *spill);
void stage_spill_pass (StageSpill *spill, float *const *planes, size_t frames, float ceiling);

/* Takes the newest block's points, samples first. Returns the peak that the three channels will
 * have, which the overall gain must allow for. */
float stage_spill_follow (
    StageSpill *spill, const float *const *points, size_t count, float ceiling);

/* Takes the overall gain that is now held, and ramps the block that leaves from one averaged gain
 * to the next. Returns false, and leaves the block alone, where there is nothing to move. */
bool stage_spill_ramp (StageSpill *spill, float *const *planes, size_t at, float held, float from,
    float to, float clamp);
