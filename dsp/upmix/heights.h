/* From a pair of ambient signals to a pair of height speakers: without bass, and decorrelated. */
#pragma once

#include "dsp/blocks/biquad.h"
#include "dsp/processor.h"

/* Two gains, for what is below and above the heights' fourth-order Butterworth cutoff. In power,
 * such shelves add up as their gains do. */
typedef struct {
  StageBiquad sections[2];
} StageHeightsShelf;

void stage_heights_shelf_init (
    StageHeightsShelf *shelf, double low_gain, double high_gain, double rate_hz);
void stage_heights_shelf_reset (StageHeightsShelf *shelf);
void stage_heights_shelf_process (
    StageHeightsShelf *shelf, const float *in, float *out, size_t frames);

typedef struct StageHeights StageHeights;

/* `pair` is the output's STAGE_TOP_FRONT_PAIR or STAGE_TOP_REAR_PAIR. */
StageHeights *stage_heights_new (const StageFormat *format, uint64_t pair, double gain);
void stage_heights_free (StageHeights *self);
void stage_heights_reset (StageHeights *self);

/* Fills the pair's channels of `out`. */
void stage_heights_process (
    StageHeights *self, const float *const *ambience, float *const *out, size_t frames);
