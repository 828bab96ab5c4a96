#include "dsp/kernels/convolve.h"

#include "dsp/kernels/vector.h"

static void
sum_products (float *re, float *im, const float *ring, size_t first, const float *filter,
    size_t count, size_t bins)
{
  enum {
    VECTORS = STAGE_LANES == 4 ? 2 : 16 / STAGE_LANES
  };

  for (size_t k = 0; k < bins; k += (size_t) VECTORS * STAGE_LANES) {
    StageVec re_re[VECTORS] = { { 0 } }, im_im[VECTORS] = { { 0 } }, re_im[VECTORS] = { { 0 } },
             im_re[VECTORS] = { { 0 } };
    const float *x = ring + 2 * bins * first + k, *h = filter + k;

    for (size_t p = 0; p < count; p++, x += 2 * bins, h += 2 * bins) {
      if (p == count - first)
        x = ring + k;
      STAGE_UNROLL
      for (size_t v = 0; v < VECTORS; v++) {
        StageVec x_re = vec_load (x + v * STAGE_LANES),
                 x_im = vec_load (x + bins + v * STAGE_LANES);
        StageVec h_re = vec_load (h + v * STAGE_LANES),
                 h_im = vec_load (h + bins + v * STAGE_LANES);

        re_re[v] += x_re * h_re;
        im_im[v] += x_im * h_im;
        re_im[v] += x_re * h_im;
        im_re[v] += x_im * h_re;
      }
    }
    STAGE_UNROLL
    for (size_t v = 0; v < VECTORS; v++) {
      vec_store (re + k + v * STAGE_LANES, re_re[v] - im_im[v]);
      vec_store (im + k + v * STAGE_LANES, re_im[v] + im_re[v]);
    }
  }
}

const StageConvolveKernels STAGE_KERNEL_TABLE (stage_convolve_kernels) = {
  .sum_products = sum_products,
};
