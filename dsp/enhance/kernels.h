/* The vector loops of spatialenhance. Counts are multiples of 16. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/processor.h"

enum {
  STAGE_BRANCH_DIRECT,
  STAGE_BRANCH_LOW,
  STAGE_BRANCH_BAND,
  STAGE_BRANCHES
};

enum {
  /* Strides of 1, 2, 4, 8 and 16 frames. */
  STAGE_SECTION_LEVELS = 5,
  /* Floats after a buffer's end that the all-pass kernel may read or overwrite. */
  STAGE_ALLPASS_SLACK = STAGE_BLOCK_FRAMES,
};

/* A low-pass, gain (1 + z^-1) / A(z), or a band-pass, gain (1 - z^-2) / A(z), in look-ahead form.
 * Level 0 is A(z) = 1 + a1 z^-1 + a2 z^-2. Each next level is A(z) A(-z), which has terms only at
 * twice the stride, so that in the end the recursion reaches back whole vectors. */
typedef struct {
  float gain;
  float a1[STAGE_SECTION_LEVELS], a2[STAGE_SECTION_LEVELS];
} StageSection;

/* The last vector at each point of a section. Zeroed is at rest. */
typedef struct {
  float in[STAGE_BLOCK_FRAMES];
  float levels[STAGE_SECTION_LEVELS - 1][STAGE_BLOCK_FRAMES];
  float out[2][STAGE_BLOCK_FRAMES];
} StageSectionState;

typedef struct {
  StageSection low, band;
  StageSection rumble; /* a low-pass: what the input's energy leaves out */
} StageLatticeFilters;

/* The mid's or the side's way through the lattice. */
typedef struct {
  StageSectionState low, band, rumble;
  /* Of the chunk so far, in parts, so that the order of adding does not depend on the calls. */
  float in_energy[STAGE_BLOCK_FRAMES], out_energy[STAGE_BLOCK_FRAMES];
  float gains[STAGE_BRANCHES];  /* at the chunk's start */
  float change[STAGE_BRANCHES]; /* in a straight line over the chunk */
  size_t silent_frames;
} StageLatticePath;

typedef struct {
  /* Replaces `signal`, which starts `position` frames into the chunk, by the weighted branches. */
  void (*equalize) (const StageLatticeFilters *filters, StageLatticePath *path, size_t position,
      float *signal, size_t count);
  /* (gain + z^-delay) / (1 + gain z^-delay), fast for delays shorter than a vector too. Writes the
   * inner signal to `line`, which has `delay` past values before it. The three buffers are
   * separate, and each has STAGE_ALLPASS_SLACK. */
  void (*allpass) (
      float *line, size_t delay, float gain, const float *in, float *out, size_t count);
} StageEnhanceKernels;

STAGE_DECLARE_KERNELS (StageEnhanceKernels, stage_enhance_kernels);
