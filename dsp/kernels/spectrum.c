#include "dsp/kernels/spectrum.h"

#include "dsp/kernels/vector.h"

/* Bins k and n - k come from the same two values, so both loops work inwards from the two ends. */

static void
untangle (
    float *re, float *im, const float *packed, const float *cosine, const float *sine, size_t n)
{
  for (size_t k = 0; k <= n / 2; k += STAGE_LANES) {
    size_t mirror = n - k - STAGE_LANES + 1;
    StageVec z_re, z_im, mirror_re, mirror_im;
    vec_load_pairs (packed + 2 * k, &z_re, &z_im);
    vec_load_pairs (packed + 2 * mirror, &mirror_re, &mirror_im);
    mirror_re = vec_reverse (mirror_re);
    mirror_im = vec_reverse (mirror_im);

    /* Twice the spectra of the even and of the odd samples. */
    StageVec even_re = z_re + mirror_re, even_im = z_im - mirror_im;
    StageVec odd_re = z_im + mirror_im, odd_im = mirror_re - z_re;
    StageVec c = vec_load (cosine + k), s = vec_load (sine + k);
    StageVec turned_re = c * odd_re + s * odd_im, turned_im = c * odd_im - s * odd_re;
    vec_store (re + k, 0.5f * (even_re + turned_re));
    vec_store (im + k, 0.5f * (even_im + turned_im));
    vec_store (re + mirror, vec_reverse (0.5f * (even_re - turned_re)));
    vec_store (im + mirror, vec_reverse (0.5f * (turned_im - even_im)));
  }
}

static void
tangle (float *packed, const float *re, const float *im, const float *cosine, const float *sine,
    float gain, size_t n)
{
  for (size_t k = 0; k <= n / 2; k += STAGE_LANES) {
    size_t mirror = n - k - STAGE_LANES + 1;
    StageVec x_re = vec_load (re + k), x_im = vec_load (im + k);
    StageVec mirror_re = vec_reverse (vec_load (re + mirror));
    StageVec mirror_im = vec_reverse (vec_load (im + mirror));

    StageVec even_re = x_re + mirror_re, even_im = x_im - mirror_im;
    StageVec odd_re = x_re - mirror_re, odd_im = x_im + mirror_im;
    StageVec c = vec_load (cosine + k), s = vec_load (sine + k);
    StageVec turned_re = c * odd_im + s * odd_re, turned_im = c * odd_re - s * odd_im;
    vec_store_pairs (packed + 2 * k, gain * (even_re - turned_re), gain * (even_im + turned_im));
    vec_store_pairs (packed + 2 * mirror, vec_reverse (gain * (even_re + turned_re)),
        vec_reverse (gain * (turned_im - even_im)));
  }
}

const StageSpectrumKernels STAGE_KERNEL_TABLE (stage_spectrum_kernels) = {
  .untangle = untangle,
  .tangle = tangle,
};
