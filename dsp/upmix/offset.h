/* Takes a DC offset out of a signal, by subtracting its average of an average. That changes 50 Hz
 * by -60 dB, where a high-pass that settles as fast would turn its phase by degrees. */
#pragma once

#include "dsp/blocks/smoother.h"
#include "dsp/kernels/isa.h"
#include "dsp/processor.h"

#define STAGE_OFFSET_AVERAGE_S 0.1
/* -240 dBFS. A smaller offset is left in, so that silence is soon digital again. */
#define STAGE_NEGLIGIBLE_OFFSET 1e-12f

/* A zeroed one has heard nothing. In float, the averages would stall short of the offset. */
typedef struct {
  double mean, offset;
} StageOffset;

static inline double
stage_offset_weight (double rate_hz)
{
  return stage_average_weight (STAGE_BLOCK_FRAMES / rate_hz, STAGE_OFFSET_AVERAGE_S);
}

typedef struct {
  /* Whole blocks, at most a chunk; `out` may be `in`. */
  void (*remove) (StageOffset *state, double weight, const float *in, float *out, size_t frames);
} StageOffsetKernels;

STAGE_DECLARE_KERNELS (StageOffsetKernels, stage_offset_kernels);
