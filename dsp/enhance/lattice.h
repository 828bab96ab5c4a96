/* The cross-coupled equaliser and its control (the paper's section 2.3).
 *
 * The lattice is L' = D L - C R and R' = D R - C L, for a direct path D and a cross path C. On mid
 * and side that is M' = (D - C) M and S' = (D + C) S, which is how it runs here. */
#pragma once

#include "dsp/blocks/biquad.h"
#include "dsp/enhance/detector.h"
#include "dsp/enhance/enhance.h"

typedef struct {
  StageEnhanceSettings settings; /* read at the start of each chunk */
  const StageEnhanceKernels *kernels;
  StageBiquad low_pass[2], band_pass[2]; /* for mid and side */
  StageDetector input_detector, output_detector;
  float gain_weight;
  StageLatticeChunk chunk;
} StageLattice;

void stage_lattice_init (StageLattice *lattice, double rate_hz);
void stage_lattice_reset (StageLattice *lattice);

/* Whole blocks within one chunk, to the left and right planes. */
void stage_lattice_process (
    StageLattice *lattice, const float *mid, const float *side, float *const *out, size_t frames);
