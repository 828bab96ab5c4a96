#include "dsp/kernels/spectrum.h"

#include "dsp/kernels/vector.h"

static void
untangle (
    float *re, float *im, const float *packed, const float *cosine, const float *sine, size_t n)
{
  for (size_t k = 0; k < n; k += STAGE_LANES) {
    StageVec z_re, z_im, mirror_re, mirror_im;
    vec_load_pairs (packed + 2 * k, &z_re, &z_im);
    vec_load_pairs (packed + 2 * (n - k - STAGE_LANES + 1), &mirror_re, &mirror_im);
    mirror_re = vec_reverse (mirror_re);
    mirror_im = vec_reverse (mirror_im);

    /* Twice the spectrum of the odd samples. */
    StageVec odd_re = z_im + mirror_im, odd_im = mirror_re - z_re;
    StageVec c = vec_load (cosine + k), s = vec_load (sine + k);
    vec_store (re + k, 0.5f * (z_re + mirror_re + c * odd_re + s * odd_im));
    vec_store (im + k, 0.5f * (z_im - mirror_im + c * odd_im - s * odd_re));
  }
}

static void
tangle (float *packed, const float *re, const float *im, const float *cosine, const float *sine,
    float gain, size_t n)
{
  for (size_t k = 0; k < n; k += STAGE_LANES) {
    StageVec x_re = vec_load (re + k), x_im = vec_load (im + k);
    StageVec mirror_re = vec_reverse (vec_load (re + n - k - STAGE_LANES + 1));
    StageVec mirror_im = vec_reverse (vec_load (im + n - k - STAGE_LANES + 1));

    StageVec odd_re = x_re - mirror_re, odd_im = x_im + mirror_im;
    StageVec c = vec_load (cosine + k), s = vec_load (sine + k);
    vec_store_pairs (packed + 2 * k, gain * (x_re + mirror_re - c * odd_im - s * odd_re),
        gain * (x_im - mirror_im + c * odd_re - s * odd_im));
  }
}

const StageSpectrumKernels STAGE_KERNEL_TABLE (stage_spectrum_kernels) = {
  .untangle = untangle,
  .tangle = tangle,
};
