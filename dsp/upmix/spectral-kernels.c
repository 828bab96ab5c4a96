#include "dsp/upmix/spectral-kernels.h"

#include "dsp/upmix/bins.h"

/* In power. A voice that is half moved needs 2; more would only raise what has cancelled. */
#define MOST_VOICE_MAKE_UP 2.0f

static void
treble_energies (float *energies, const float *left, const float *right, size_t blocks)
{
  for (size_t first = 0; first < blocks; first += STAGE_LANES) {
    StageVec sums[STAGE_LANES] = { { 0 } };

    STAGE_UNROLL
    for (size_t b = 0; b < STAGE_LANES; b++) {
      size_t at = MIN (first + b, blocks - 1) * STAGE_BLOCK_FRAMES;

      STAGE_UNROLL
      for (size_t i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES) {
        StageVec l = vec_load (left + at + i) - vec_load (left + at + i - 1);
        StageVec r = vec_load (right + at + i) - vec_load (right + at + i - 1);
        sums[b] += l * l + r * r;
      }
    }
    vec_store (energies + first, vec_sum_each (sums));
  }
}

STAGE_INLINE StageVec
power_of (Bins bins)
{
  return bins.re * bins.re + bins.im * bins.im;
}

static void
steer_voice (
    const float *speech, StageVoiceSteering steering, const StageSpectrum *stems, size_t bins)
{
  const float half_root = (float) (1 / G_SQRT2);

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    Bins l = load_bins (stems[STAGE_STEM_LEFT], k), r = load_bins (stems[STAGE_STEM_RIGHT], k);
    Bins center = load_bins (stems[STAGE_STEM_CENTER], k);
    Bins mid = { half_root * (l.re + r.re), half_root * (l.im + r.im) };
    Bins side = { 0.5f * (l.re - r.re), 0.5f * (l.im - r.im) };
    StageVec share = vec_load (speech + k), moved = steering.anchor * share, kept = 1 - moved;
    Bins joined = { center.re + moved * mid.re, center.im + moved * mid.im };

    StageVec before = power_of (mid) + power_of (center) + STAGE_POWER_FLOOR;
    StageVec after = kept * kept * power_of (mid) + power_of (joined) + STAGE_POWER_FLOOR;
    StageVec added = (steering.speech_gain - steering.rest_gain) * share;
    StageVec gain = vec_sqrt (before / vec_max (after, before / MOST_VOICE_MAKE_UP)) *
        (steering.rest_gain + added);
    StageVec side_gain = steering.rest_gain + steering.aside * added;

    store_mix (stems[STAGE_STEM_LEFT], k, mid, half_root * kept * gain, side, side_gain);
    store_mix (stems[STAGE_STEM_RIGHT], k, mid, half_root * kept * gain, side, -side_gain);
    vec_store (stems[STAGE_STEM_CENTER].re + k, gain * joined.re);
    vec_store (stems[STAGE_STEM_CENTER].im + k, gain * joined.im);
  }
}

const StageSpectralKernels STAGE_KERNEL_TABLE (stage_spectral_kernels) = {
  .treble_energies = treble_energies,
  .steer_voice = steer_voice,
};
