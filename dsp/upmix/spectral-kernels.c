#include "dsp/upmix/spectral-kernels.h"

#include "dsp/upmix/panning.h"

typedef struct {
  StageVec re, im;
} Bins;

STAGE_INLINE Bins
load_bins (StageSpectrum spectrum, size_t k)
{
  return (Bins){ vec_load (spectrum.re + k), vec_load (spectrum.im + k) };
}

STAGE_INLINE void
store_bins (StageSpectrum spectrum, size_t k, Bins bins, StageVec gain)
{
  vec_store (spectrum.re + k, bins.re * gain);
  vec_store (spectrum.im + k, bins.im * gain);
}

STAGE_INLINE Bins
mix_bins (Bins a, StageVec a_gain, Bins b, StageVec b_gain)
{
  return (Bins){ a.re * a_gain + b.re * b_gain, a.im * a_gain + b.im * b_gain };
}

static void
track (const StageSpectrum *in, float weight, float *const *covariances, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    Bins l = load_bins (in[0], k), r = load_bins (in[1], k);
    const StageVec now[STAGE_COVARIANCES] = {
      [STAGE_POWER_LEFT] = l.re * l.re + l.im * l.im,
      [STAGE_POWER_RIGHT] = r.re * r.re + r.im * r.im,
      [STAGE_CROSS_RE] = l.re * r.re + l.im * r.im,
      [STAGE_CROSS_IM] = l.im * r.re - l.re * r.im,
    };

    STAGE_UNROLL
    for (int i = 0; i < STAGE_COVARIANCES; i++) {
      StageVec before = vec_load (covariances[i] + k);
      vec_store (covariances[i] + k, before + weight * (now[i] - before));
    }
  }
}

static void
by_level (const StageSpectrum *in, float *const *covariances, StageSteering steering,
    const StageSpectrum *stems, size_t bins)
{
  const StageVec one = vec_splat (1), share = vec_splat (steering.ambience_gain);

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StagePanning gains = pan_by_level (vec_load (covariances[STAGE_POWER_LEFT] + k),
        vec_load (covariances[STAGE_POWER_RIGHT] + k), steering.center);
    Bins right = load_bins (in[1], k), sum = mix_bins (load_bins (in[0], k), one, right, one);
    Bins ambience = mix_bins (sum, gains.ambience, right, -one);

    store_bins (stems[STAGE_STEM_LEFT], k, mix_bins (sum, gains.left, ambience, share), one);
    store_bins (stems[STAGE_STEM_RIGHT], k, mix_bins (sum, gains.right, ambience, -share), one);
    store_bins (stems[STAGE_STEM_CENTER], k, sum, gains.center);
    store_bins (stems[STAGE_STEM_AMBIENCE_LEFT], k, ambience, share);
    store_bins (stems[STAGE_STEM_AMBIENCE_RIGHT], k, ambience, -share);
  }
}

STAGE_INLINE StageVec
around (const float *bin)
{
  StageVec sum = vec_load (bin);

  STAGE_UNROLL
  for (int away = 1; away <= STAGE_NEIGHBOUR_BINS; away++)
    sum += vec_load (bin - away) + vec_load (bin + away);
  return sum;
}

static void
by_coherence (const StageSpectrum *in, float *const *covariances, StageSteering steering,
    const StageSpectrum *stems, size_t bins)
{
  const StageVec zero = { 0 }, one = vec_splat (1);
  const float share = steering.ambience_gain, tiny = 1e-6f;

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec left = around (covariances[STAGE_POWER_LEFT] + k) + STAGE_POWER_FLOOR;
    StageVec right = around (covariances[STAGE_POWER_RIGHT] + k) + STAGE_POWER_FLOOR;
    StageVec per_total = 1 / (left + right);
    StageVec cross = around (covariances[STAGE_CROSS_RE] + k) * per_total;
    StageVec turned = around (covariances[STAGE_CROSS_IM] + k) * per_total;
    left *= per_total;
    right *= per_total;

    StageVec weaker = vec_min (left, right), common = vec_min (vec_max (cross, zero), weaker);
    StageVec own_left = left - common + tiny, own_right = right - common + tiny;
    StageVec scale =
        steering.center * common / (common * (own_left + own_right) + own_left * own_right);
    StageVec from_left = scale * own_right, from_right = scale * own_left;
    StageVec diffuse = vec_max (weaker - vec_sqrt (common * common + turned * turned), zero);
    StageVec left_share = diffuse / own_left, right_share = diffuse / own_right;

    StageVec with_left = from_left * left + from_right * cross;
    StageVec with_right = from_left * cross + from_right * right;
    StageVec middle_power = from_left * with_left + from_right * with_right;
    StageVec gain = 1 / vec_sqrt (1 + 4 * middle_power - 2 * (with_left + with_right));

    Bins l = load_bins (in[0], k), r = load_bins (in[1], k);
    Bins middle = mix_bins (l, from_left, r, from_right);
    l = mix_bins (l, one, middle, -one);
    r = mix_bins (r, one, middle, -one);
    store_bins (stems[STAGE_STEM_CENTER], k, middle, gain * 1.41421356f);
    store_bins (
        stems[STAGE_STEM_LEFT], k, l, gain * vec_sqrt (1 - (1 - share * share) * left_share));
    store_bins (
        stems[STAGE_STEM_RIGHT], k, r, gain * vec_sqrt (1 - (1 - share * share) * right_share));
    store_bins (stems[STAGE_STEM_AMBIENCE_LEFT], k, l, gain * share * vec_sqrt (left_share));
    store_bins (stems[STAGE_STEM_AMBIENCE_RIGHT], k, r, gain * share * vec_sqrt (right_share));
  }
}

const StageSpectralKernels STAGE_KERNEL_TABLE (stage_spectral_kernels) = {
  .track = track,
  .by_level = by_level,
  .by_coherence = by_coherence,
};
