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
    if (bin < end)
      sum +=
          vec_select (vec_iota () < (float) (end - bin), real_product (a, b, bin), vec_splat (0));
    sums[band] = gain * vec_sum (sum);
  }
}

/* What a band writes beyond its end, the next one overwrites. */
static void
band_mix (StageSpectrum out, StageSpectrum a, const float *a_gains, StageSpectrum b,
    const float *b_gains, const size_t *edges, size_t bands)
{
  for (size_t band = 0; band < bands; band++) {
    float a_gain = a_gains[band], b_gain = b_gains[band];

    for (size_t bin = edges[band], end = edges[band + 1]; bin < end; bin += STAGE_LANES) {
      vec_store (out.re + bin, vec_load (a.re + bin) * a_gain + vec_load (b.re + bin) * b_gain);
      vec_store (out.im + bin, vec_load (a.im + bin) * a_gain + vec_load (b.im + bin) * b_gain);
    }
  }
}

STAGE_INLINE void
scale_bins (StageSpectrum out, StageSpectrum in, size_t bin, StageVec gain)
{
  vec_store (out.re + bin, vec_load (in.re + bin) * gain);
  vec_store (out.im + bin, vec_load (in.im + bin) * gain);
}

static void
split_voice (StageSpectrum centre, StageSpectrum mono, StageSpectrum diffuse, const float *speech,
    const float *singing, StagePsVoiceGains gains, size_t bins)
{
  for (size_t bin = 0; bin < bins; bin += STAGE_LANES) {
    StageVec spoken = vec_load (speech + bin), sung = vec_load (singing + bin);
    StageVec voice = spoken + sung, rest = 1 - voice;
    StageVec spread =
        rest * (rest + gains.unsure * voice) + gains.speech * spoken + gains.singing * sung;

    scale_bins (centre, mono, bin, 1 - spread);
    scale_bins (mono, mono, bin, spread);
    scale_bins (diffuse, diffuse, bin, spread);
  }
}

/* Compilers turn the inner loop into widening multiply-adds, which vector types cannot spell. */
static int32_t
key_distances (
    int32_t *restrict distances, const StagePsKey *keys, size_t count, const StagePsKey *query)
{
  int16_t wanted[STAGE_PS_KEY_BYTES];
  int32_t least = INT32_MAX;

  for (int i = 0; i < STAGE_PS_KEY_BYTES; i++)
    wanted[i] = (int16_t) query->steps[i];
  for (size_t k = 0; k < count; k++) {
    int32_t sum = 0;

    for (int i = 0; i < STAGE_PS_KEY_BYTES; i++) {
      int16_t difference = (int16_t) (keys[k].steps[i] - wanted[i]);
      sum += difference * difference;
    }
    distances[k] = sum;
    least = sum < least ? sum : least;
  }
  return least;
}

const StagePsKernels STAGE_KERNEL_TABLE (stage_ps_kernels) = {
  .band_dots = band_dots,
  .band_mix = band_mix,
  .split_voice = split_voice,
  .key_distances = key_distances,
};
