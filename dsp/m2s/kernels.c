#include "dsp/m2s/kernels.h"

#include "dsp/kernels/vector.h"

static float
power (float *out, const float *re, const float *im, size_t bins)
{
  StageVec largest = { 0 };

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec x = vec_load (re + k), y = vec_load (im + k), squared = x * x + y * y;
    vec_store (out + k, squared);
    largest = vec_max (largest, squared);
  }
  return vec_largest (largest);
}

static float
average (float *mean, float keep, const float *in, float weight, size_t bins)
{
  StageVec sum = { 0 };

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec updated = vec_load (mean + k) * keep + vec_load (in + k) * weight;
    vec_store (mean + k, updated);
    sum += updated;
  }
  return vec_sum (sum);
}

static void
tonalness (float *out, float *magnitude, const float *energy, size_t bins)
{
  /* Makes a silent bin count as noise. */
  const float silent = 1e-12f;

  for (size_t k = 0; k < bins; k += STAGE_LANES)
    vec_store (magnitude + k, vec_sqrt (vec_load (energy + k)) + silent);

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    const float *bin = magnitude + k;
    StageVec own = vec_load (bin), sum = own;

    STAGE_UNROLL
    for (int offset = 1; offset <= STAGE_M2S_THRESHOLD_BINS; offset++)
      sum += vec_load (bin - offset) + vec_load (bin + offset);
    StageVec threshold = sum * (STAGE_M2S_THRESHOLD_EPSILON / (2 * STAGE_M2S_THRESHOLD_BINS + 1));
    StageVec flanks = STAGE_M2S_PEAKINESS_EPSILON *
        (vec_load (bin - STAGE_M2S_LOBE_BINS - 1) + vec_load (bin + STAGE_M2S_LOBE_BINS + 1));
    vec_store (out + k, vec_exp (-(threshold * threshold + flanks * flanks) / (own * own)));
  }
}

static void
remove_peaks (StageSpectrum out, StageSpectrum in, const float *score, float floor, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec highest = vec_load (score + k);

    STAGE_UNROLL
    for (int offset = 1; offset <= STAGE_M2S_LOBE_BINS; offset++)
      highest =
          vec_max (highest, vec_max (vec_load (score + k - offset), vec_load (score + k + offset)));
    StageVec gain = 1 - vec_clamp ((highest - floor) * STAGE_M2S_FOCUS_SLOPE, 0, 1);
    vec_store (out.re + k, vec_load (in.re + k) * gain);
    vec_store (out.im + k, vec_load (in.im + k) * gain);
  }
}

static void
envelope_gain (
    float *out, const float *mid, const float *side, float power_gain, float limit, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec gain = vec_sqrt (power_gain * vec_load (mid + k) / vec_load (side + k));
    vec_store (out + k, vec_select (gain < limit, gain, vec_splat (limit)));
  }
}

static void
quarter_turn (
    StageSpectrum out, StageSpectrum in, const float *gain, const float *shape, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec factor = vec_load (gain + k) * vec_load (shape + k);
    vec_store (out.re + k, vec_load (in.im + k) * -factor);
    vec_store (out.im + k, vec_load (in.re + k) * factor);
  }
}

const StageM2sKernels STAGE_KERNEL_TABLE (stage_m2s_kernels) = {
  .power = power,
  .average = average,
  .tonalness = tonalness,
  .remove_peaks = remove_peaks,
  .envelope_gain = envelope_gain,
  .quarter_turn = quarter_turn,
};
