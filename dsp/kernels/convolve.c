#include "dsp/kernels/convolve.h"

#include "dsp/kernels/vector.h"

static void
sum_products (float *re, float *im, const float *ring, size_t first, const float *filter,
    size_t count, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec re_re = { 0 }, im_im = { 0 }, re_im = { 0 }, im_re = { 0 };

    for (size_t p = 0, slot = first; p < count; p++, slot = slot + 1 < count ? slot + 1 : 0) {
      const float *x = ring + 2 * bins * slot + k, *h = filter + 2 * bins * p + k;
      StageVec x_re = vec_load (x), x_im = vec_load (x + bins);
      StageVec h_re = vec_load (h), h_im = vec_load (h + bins);

      re_re += x_re * h_re;
      im_im += x_im * h_im;
      re_im += x_re * h_im;
      im_re += x_im * h_re;
    }
    vec_store (re + k, re_re - im_im);
    vec_store (im + k, re_im + im_re);
  }
}

const StageConvolveKernels STAGE_KERNEL_TABLE (stage_convolve_kernels) = {
  .sum_products = sum_products,
};
