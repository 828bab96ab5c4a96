/* The cross-coupled equaliser and its control (the paper's section 2.3).
 *
 * The lattice is L' = D L - C R and R' = D R - C L, for a direct path D and a cross path C. On mid
 * and side that is M' = (D - C) M and S' = (D + C) S, which is how it runs here. */
#pragma once

#include "dsp/enhance/detector.h"
#include "dsp/enhance/enhance.h"
#include "dsp/enhance/kernels.h"

typedef struct {
  _Alignas(64) StageLatticePath mid;
  _Alignas(64) StageLatticePath side;
  _Alignas(64) StageLatticePath part_mid;
  _Alignas(64) StageLatticePath part_side;
  StageLatticeFilters filters;
  const StageEnhanceKernels *kernels;
  StageEnhanceSettings settings; /* read at the start of each chunk */
  StageDetector input_detector, output_detector;
  float gain_weight;
  size_t position; /* in the chunk */
} StageLattice;

void stage_lattice_init (StageLattice *lattice, double rate_hz);
void stage_lattice_reset (StageLattice *lattice);

/* In place; whole blocks within one chunk. */
void stage_lattice_process (StageLattice *lattice, float *mid, float *side, size_t frames);

/* After that: does the same to a part of those frames, which steers nothing. */
void stage_lattice_carry (StageLattice *lattice, float *mid, float *side, size_t frames);
