#include "dsp/ps/kernels.h"

#include "dsp/kernels/vector.h"

STAGE_INLINE StageVec
real_product (StageSpectrum a, StageSpectrum b, size_t bin)
{
  return vec_load (a.re + bin) * vec_load (b.re + bin) +
      vec_load (a.im + bin) * vec_load (b.im + bin);
}

static void
band_dots (
    float *sums, StageSpectrum a, StageSpectrum b, const size_t *edges, size_t bands, float gain)
{
  for (size_t band = 0; band < bands; band++) {
    size_t bin = edges[band], end = edges[band + 1];
    StageVec sum = { 0 };

    for (; bin + STAGE_LANES <= end; bin += STAGE_LANES)
      sum += real_product (a, b, bin);
    sum += vec_select (vec_iota () < (float) (end - bin), real_product (a, b, bin), vec_splat (0));
    sums[band] = gain * vec_sum (sum);
  }
}

const StagePsKernels STAGE_KERNEL_TABLE (stage_ps_kernels) = {
  .band_dots = band_dots,
};
