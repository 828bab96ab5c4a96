#include "dsp/upmix/learned/feature-kernels.h"

#include <float.h>

#include "dsp/upmix/learned/padded.h"
#include "dsp/upmix/panning.h"

/* Diffuseness and level are told apart over this range: 35 dB. */
#define SMALLEST_RATIO 3e-4f

/* All bits are set in the lanes before `count`. */
STAGE_INLINE StageVecInt
first_lanes (size_t count)
{
  static const int32_t edge[32] = { -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
    -1 };

  return (StageVecInt) vec_load ((const float *) edge + 16 - count);
}

/* With `shares`, the sums are the power of L + R with those and without. Else they are a
 * covariance's. */
STAGE_INLINE void
add_bins (StageVec *sums, StageSpectrum l, StageSpectrum r, const float *shares, size_t k,
    StageVecInt inside)
{
  StageVec l_re = (StageVec) (inside & (StageVecInt) vec_load (l.re + k));
  StageVec l_im = (StageVec) (inside & (StageVecInt) vec_load (l.im + k));
  StageVec r_re = (StageVec) (inside & (StageVecInt) vec_load (r.re + k));
  StageVec r_im = (StageVec) (inside & (StageVecInt) vec_load (r.im + k));

  if (shares) {
    StageVec power = (l_re + r_re) * (l_re + r_re) + (l_im + r_im) * (l_im + r_im);

    sums[0] += power * (StageVec) (inside & (StageVecInt) vec_load (shares + k));
    sums[1] += power;
    return;
  }
  sums[STAGE_POWER_LEFT] += l_re * l_re + l_im * l_im;
  sums[STAGE_POWER_RIGHT] += r_re * r_re + r_im * r_im;
  sums[STAGE_CROSS_REAL] += l_re * r_re + l_im * r_im;
  sums[STAGE_CROSS_IMAGINARY] += l_im * r_re - l_re * r_im;
}

/* Over each of a vector of bands. */
STAGE_INLINE void
sum_bands (StageVec *totals, int count, const StageSpectrum *in, const float *shares,
    const uint32_t *first_bins)
{
  const StageSpectrum l = in[0], r = in[1];
  StageVec of_band[STAGE_COVARIANCE_PARTS][STAGE_LANES];

  for (size_t band = 0; band < STAGE_LANES; band++) {
    StageVec sums[STAGE_COVARIANCE_PARTS] = { { 0 } };
    size_t k = first_bins[band], end = first_bins[band + 1];

    for (; k + STAGE_LANES < end; k += STAGE_LANES)
      add_bins (sums, l, r, shares, k, (StageVecInt){ 0 } - 1);
    if (k < end)
      add_bins (sums, l, r, shares, k, first_lanes (end - k));
    STAGE_UNROLL
    for (int i = 0; i < count; i++)
      of_band[i][band] = sums[i];
  }
  STAGE_UNROLL
  for (int i = 0; i < count; i++)
    totals[i] = vec_sum_each (of_band[i]);
}

static void
gather (const StageSpectrum *in, const StageSteeringBands *bands, StageBandCovariances *out)
{
  for (size_t band = 0; band < BANDS; band += STAGE_LANES) {
    StageVec totals[STAGE_COVARIANCE_PARTS];

    sum_bands (totals, STAGE_COVARIANCE_PARTS, in, NULL, bands->first_bins + band);
    STAGE_UNROLL
    for (int part = 0; part < STAGE_COVARIANCE_PARTS; part++)
      vec_store (out->parts[part] + band, totals[part]);
  }
}

static void __attribute__ ((nonnull)) gather_shares (const StageSpectrum *in, const float *shares,
    const StageSteeringBands *bands, StageBandPlane out)
{
  for (size_t band = 0; band < BANDS; band += STAGE_LANES) {
    StageVec totals[2];

    sum_bands (totals, 2, in, shares, bands->first_bins + band);
    vec_store (out + band, totals[0] / (totals[1] + FLT_MIN));
  }
}

STAGE_INLINE StageVec
power_of (const StageBandCovariances *covariances, size_t band)
{
  return vec_load (covariances->parts[STAGE_POWER_LEFT] + band) +
      vec_load (covariances->parts[STAGE_POWER_RIGHT] + band);
}

/* log2 in straight lines from one power of two to the next, which is all that a network needs. */
STAGE_INLINE StageVec
rough_log2 (StageVec v)
{
  return __builtin_convertvector((StageVecInt) v - (127 << 23), StageVec) * 0x1p-23f;
}

static void
describe (const StageBandCovariances *covariances, size_t reach, const StageBandCovariances *now,
    float *const out[STAGE_TRAITS])
{
  Padded padded;

  pad (&padded, covariances);
  for (size_t band = 0; band < BANDS; band += STAGE_LANES) {
    StageVec sums[STAGE_COVARIANCE_PARTS] = { { 0 } };

    for (size_t near = MARGIN + band - reach; near <= MARGIN + band + reach; near++) {
      STAGE_UNROLL
      for (int part = 0; part < STAGE_COVARIANCE_PARTS; part++)
        sums[part] += vec_load (padded.parts[part] + near);
    }
    StageVec per_power = 1 / (sums[STAGE_POWER_LEFT] + sums[STAGE_POWER_RIGHT] + STAGE_POWER_FLOOR);
    StageVec lean = (sums[STAGE_POWER_LEFT] - sums[STAGE_POWER_RIGHT]) * per_power;
    StageVec correlation = 2 * sums[STAGE_CROSS_REAL] * per_power;
    StageVec turn = 2 * sums[STAGE_CROSS_IMAGINARY] * per_power, turned = vec_abs (turn);
    StageVec diffuseness = 1 - lean * lean - correlation * correlation - turned * turned;
    StageVec level = power_of (now, band) * per_power * (float) (2 * reach + 1);

    vec_store (out[STAGE_TRAIT_LEAN] + band, 2 * lean);
    vec_store (out[STAGE_TRAIT_CORRELATION] + band, 2 * correlation - 1);
    vec_store (out[STAGE_TRAIT_TURNED] + band, 2 * vec_sqrt (turned + SMALLEST_RATIO) - 1);
    vec_store (out[STAGE_TRAIT_DIFFUSENESS] + band,
        rough_log2 (vec_abs (diffuseness) + SMALLEST_RATIO) / 3 + 1);
    vec_store (out[STAGE_TRAIT_LEVEL] + band, rough_log2 (level + SMALLEST_RATIO) / 2);
    vec_store (out[STAGE_TRAIT_SIDE] + band,
        rough_log2 (vec_abs (1 - correlation) + SMALLEST_RATIO) / 3 + 1);
    vec_store (out[STAGE_TRAIT_TURN] + band, 3 * turn);
  }
}

STAGE_INLINE void
weigh_bands (StageVec weights[BANDS / STAGE_LANES], const StageBandCovariances *now)
{
  for (size_t v = 0; v < BANDS / STAGE_LANES; v++)
    weights[v] = vec_sqrt (vec_sqrt (power_of (now, v * STAGE_LANES)));
}

static void
pool (const StageBandPlane *embedding, size_t units, const StageBandCovariances *now,
    StagePooled *pooled)
{
  StageVec weights[BANDS / STAGE_LANES], total = { 0 };

  weigh_bands (weights, now);
  for (size_t v = 0; v < BANDS / STAGE_LANES; v++)
    total += weights[v];
  pooled->weight = vec_sum (total);
  for (size_t unit = 0; unit < units; unit++) {
    StageVec sum = { 0 };

    STAGE_UNROLL
    for (size_t v = 0; v < BANDS / STAGE_LANES; v++)
      sum += weights[v] * vec_load (embedding[unit] + v * STAGE_LANES);
    pooled->sums[unit] = vec_sum (sum);
  }
}

static void
remember (StageBandMemory *memory, float kept, const StageBandPlane *embedding, size_t units,
    const StageBandCovariances *now, StageBandPlane *recalled)
{
  StageVec weights[BANDS / STAGE_LANES], per_past[BANDS / STAGE_LANES];

  weigh_bands (weights, now);
  for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES) {
    StageVec past = vec_load (memory->weights + band);

    per_past[v] = 1 / (past + STAGE_WEIGHT_FLOOR);
    vec_store (memory->weights + band, kept * past + weights[v]);
  }
  for (size_t unit = 0; unit < units; unit++) {
    STAGE_UNROLL
    for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES) {
      StageVec past = vec_load (memory->sums[unit] + band);

      vec_store (recalled[unit] + band, past * per_past[v]);
      vec_store (
          memory->sums[unit] + band, kept * past + weights[v] * vec_load (embedding[unit] + band));
    }
  }
}

const StageFeatureKernels STAGE_KERNEL_TABLE (stage_feature_kernels) = {
  .gather = gather,
  .gather_shares = gather_shares,
  .describe = describe,
  .pool = pool,
  .remember = remember,
};
