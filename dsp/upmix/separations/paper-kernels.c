#include "dsp/upmix/separations/paper-kernels.h"

#include "dsp/upmix/bins.h"

static void
by_level (const StageSpectrum *in, StageSteering steering, const StageSpectrum *stems, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    Covariance c = covariance_of (in, k);
    Matrix matrix = for_one_source (c.left, c.right, steering);
    apply_matrix (&matrix, in, stems, k);
  }
}

STAGE_INLINE Bins
divide (Bins a, Bins b)
{
  StageVec scale = 1 / (b.re * b.re + b.im * b.im);
  return (Bins){ (a.re * b.re + a.im * b.im) * scale, (a.im * b.re - a.re * b.im) * scale };
}

static void
by_filters (const StageSpectrum *in, StageSpectrum filters, StageSteering steering,
    const StageSpectrum *stems, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    Bins l = load_bins (in[0], k), r = load_bins (in[1], k), h = load_bins (filters, k);
    Covariance c = covariance_of (in, k);
    StageVec power = c.left + c.right + 2 * STAGE_POWER_FLOOR, none = { 0 };
    StageVec g_left = vec_sqrt ((c.left + STAGE_POWER_FLOOR) / power);
    StageVec g_right = vec_sqrt ((c.right + STAGE_POWER_FLOOR) / power);

    /* Eq. 22 and 23. */
    Bins determinant = { -h.re * g_right, h.im * g_left };
    Bins direct =
        divide ((Bins){ -h.im * l.im - h.re * r.re, h.im * l.re - h.re * r.im }, determinant);
    Bins ambience = divide (
        (Bins){ g_left * r.re - g_right * l.re, g_left * r.im - g_right * l.im }, determinant);
    Bins turned = { -ambience.im, ambience.re };

    StageVec gain = vec_sqrt (power /
        (direct.re * direct.re + direct.im * direct.im + ambience.re * ambience.re +
            ambience.im * ambience.im + 2 * STAGE_POWER_FLOOR));
    StagePanning pan = pan_by_level (c.left, c.right, steering.center);
    StageVec direct_gain = gain * (g_left + g_right), ambience_gain = gain * steering.ambience_gain;

    store_mix (
        stems[STAGE_STEM_LEFT], k, direct, direct_gain * pan.left, ambience, ambience_gain * h.re);
    store_mix (
        stems[STAGE_STEM_RIGHT], k, direct, direct_gain * pan.right, turned, ambience_gain * h.im);
    store_mix (stems[STAGE_STEM_CENTER], k, direct, direct_gain * pan.center, ambience, none);
    store_mix (stems[STAGE_STEM_AMBIENCE_LEFT], k, direct, none, ambience, ambience_gain * h.re);
    store_mix (stems[STAGE_STEM_AMBIENCE_RIGHT], k, direct, none, turned, ambience_gain * h.im);
  }
}

const StagePaperKernels STAGE_KERNEL_TABLE (stage_paper_kernels) = {
  .by_level = by_level,
  .by_filters = by_filters,
};
