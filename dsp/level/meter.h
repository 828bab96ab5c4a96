/* Loudness by ITU-R BS.1770 and EBU Tech 3341, for any layout. A power is a mean square after the
 * K-weighting, summed over the channels with their weights. Mono is one channel. */
#pragma once

#include <math.h>

#include "dsp/processor.h"

#define STAGE_METER_STEP_S 0.1
/* Takes the K-weighting's gain at 997 Hz out again. */
#define STAGE_LUFS_OFFSET (-0.691)

enum {
  STAGE_MOMENTARY_STEPS = 4,
  STAGE_SHORT_TERM_STEPS = 30,
};

/* Silence is minus infinity. */
static inline double
stage_lufs_of_power (double power)
{
  return STAGE_LUFS_OFFSET + 10 * log10 (power);
}

static inline double
stage_power_of_lufs (double lufs)
{
  return pow (10, (lufs - STAGE_LUFS_OFFSET) / 10);
}

/* The K-weighting's gain in power. */
double stage_k_weight (double hz, unsigned rate_hz);

typedef struct StageMeter StageMeter;

StageMeter *stage_meter_new (unsigned rate_hz, StageLayout layout);
void stage_meter_free (StageMeter *self);
void stage_meter_reset (StageMeter *self);

/* Whole blocks that do not cross the end of a chunk. The readings change only at such an end, so
 * they do not depend on how the input is cut. Returns whether this was one. */
bool stage_meter_feed (StageMeter *self, const float *const *in, size_t frames);

/* Of the last whole chunk, in the channels whose bits are set. */
double stage_meter_chunk_power (const StageMeter *self, uint64_t channels);

/* How many steps have ended since the reset. */
uint64_t stage_meter_steps (const StageMeter *self);

/* Over the last `steps` of them, up to the short term's. Before the reset there was silence. */
double stage_meter_power (const StageMeter *self, unsigned steps);
