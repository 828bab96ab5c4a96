/* The loop of diffuser.h. */
#pragma once

#include <stddef.h>

#include "dsp/kernels/isa.h"

enum {
  STAGE_DIFFUSER_MAX_STAGES = 5
};

/* (gain + z^-delay) / (1 + gain z^-delay), with a delay of at least a block. The line is a ring of
 * mask + 1 frames, followed by a copy of its first block. */
typedef struct {
  float *line;
  size_t delay_frames, mask;
} StageDiffuserStage;

/* Four or five stages for each side. A zeroed one has none, and may be reset and cleared. */
typedef struct {
  StageDiffuserStage stages[STAGE_DIFFUSER_MAX_STAGES][2];
  unsigned count;
  float gain;
  size_t position, longest_frames, silent_frames;
} StageDiffuser;

typedef struct {
  void (*diffuse) (
      StageDiffuser *diffuser, const float *const *in, float *const *out, size_t frames);
} StageDiffuserKernels;

STAGE_DECLARE_KERNELS (StageDiffuserKernels, stage_diffuser_kernels);
