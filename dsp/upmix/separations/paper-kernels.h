/* The loops of the paper's two separations. Bins come in multiples of 16. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"

typedef struct {
  /* Two spectra into STAGE_STEMS, with one source per bin, placed by its level in each channel
   * (Eq. 22 to 24). */
  void (*by_level) (
      const StageSpectrum *in, StageSteering steering, const StageSpectrum *stems, size_t bins);
  /* The same for ambience that reaches the left through the gain `filters.re`, and the right
   * through j times the gain `filters.im` (Eq. 8 to 10). Each bin keeps its power. */
  void (*by_filters) (const StageSpectrum *in, StageSpectrum filters, StageSteering steering,
      const StageSpectrum *stems, size_t bins);
} StagePaperKernels;

STAGE_DECLARE_KERNELS (StagePaperKernels, stage_paper_kernels);
