/* The two gates of ITU-R BS.1770, which keep pauses out of a mean loudness. */
#pragma once

#include "dsp/level/meter.h"

#define STAGE_ABSOLUTE_GATE_LUFS (-70.0)
/* In power: 10 LU under the mean of what passes the first. */
#define STAGE_RELATIVE_GATE 0.1

enum {
  STAGE_GATE_BINS_PER_LU = 10,
  STAGE_GATE_BINS = 110 * STAGE_GATE_BINS_PER_LU,
};

/* Any number of blocks, sorted by loudness. All zeros is none. */
typedef struct {
  double powers[STAGE_GATE_BINS], counts[STAGE_GATE_BINS];
} StageGate;

void stage_gate_add (StageGate *self, double block_power);

/* The integrated loudness; minus infinity where no block passes. */
double stage_gate_lufs (const StageGate *self);
