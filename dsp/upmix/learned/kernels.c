#include "dsp/upmix/learned/kernels.h"

#include <stdbool.h>

#include "dsp/upmix/bins.h"
#include "dsp/upmix/learned/padded.h"

#define LARGEST_LOGIT 30.0f
/* What each neighbour adds to the covariance that a band's matrix is fitted to. */
#define NEIGHBOUR_WEIGHT 0.25f
/* Below this determinant a band is one source, and has no ambience whatever the network says. */
#define LONE_DETERMINANT 1e-4f
/* A channel with less than this share is silent, and only the other's speaker can be meant. */
#define LONE_POWER 1e-4f
/* Noise in the model of a band, 40 dB down, which keeps its covariance invertible. */
#define MODEL_NOISE 1e-4f
/* With full trust, a speaker that cancels what is there would be turned up without limit. */
#define MOST_TRUST 0.9f
/* Of the centre's amplitude over the phantom's, as a natural logarithm: 17 dB. */
#define MOST_SWAY 2.0f
/* Pro Logic II puts a surround into its own side and, inverted, into the other. */
#define ENCODED_NEAR 0.8718f
#define ENCODED_FAR 0.4899f
/* ITU-R BS.1770. Shares are of power, but the stems behind are written by loudness. */
#define BEHIND_LOUDNESS_WEIGHT 1.41f

/* As shares of the power. */
STAGE_INLINE Covariance
covariance_near (const Padded *padded, size_t band)
{
  StageVec sums[STAGE_CROSS_REAL + 1];

  STAGE_UNROLL
  for (int part = 0; part <= STAGE_CROSS_REAL; part++) {
    const float *own = padded->parts[part] + MARGIN + band;
    sums[part] = vec_load (own) + NEIGHBOUR_WEIGHT * (vec_load (own - 1) + vec_load (own + 1));
  }
  StageVec left = sums[STAGE_POWER_LEFT] + STAGE_POWER_FLOOR;
  StageVec right = sums[STAGE_POWER_RIGHT] + STAGE_POWER_FLOOR;
  StageVec per_power = 1 / (left + right);
  return (Covariance){ left * per_power, right * per_power, sums[STAGE_CROSS_REAL] * per_power };
}

STAGE_INLINE StageVec
chance_of (const StageBandPlane *odds, int output, size_t band)
{
  return vec_load (odds[output] + band) / (1 + vec_load (odds[output] + band));
}

STAGE_INLINE void
find_shares (
    StageVec *shares, const StageBandPlane *odds, size_t band, Covariance seen, float decoding)
{
  StageVec determinant = vec_abs (seen.left * seen.right - seen.cross * seen.cross), total = { 0 };
  StageVec has_left = seen.left / (seen.left + LONE_POWER);
  StageVec has_right = seen.right / (seen.right + LONE_POWER), has_both = has_left * has_right;
  StageVec has_two = determinant / (determinant + LONE_DETERMINANT);
  const StageVec allowed[STAGE_SHARES] = { has_left, has_right, has_both, has_two, has_two,
    decoding * has_both, decoding * has_both };

  STAGE_UNROLL
  for (int s = 0; s < STAGE_SHARES; s++) {
    shares[s] = allowed[s];
    if (s < STAGE_SHARE_BEHIND_LEFT || decoding > 0)
      shares[s] *= vec_load (odds[s] + band);
    total += shares[s];
  }
  StageVec per_total = 1 / total;
  STAGE_UNROLL
  for (int s = 0; s < STAGE_SHARES; s++)
    shares[s] *= per_total;
}

/* The covariance that unrelated sources with these shares would give, with so much of the
 * ambience. */
STAGE_INLINE Covariance
modelled (const StageVec *shares, StageVec of_ambience)
{
  const float near = ENCODED_NEAR * ENCODED_NEAR, far = ENCODED_FAR * ENCODED_FAR;
  StageVec left = shares[STAGE_SHARE_LEFT] + of_ambience * shares[STAGE_SHARE_AMBIENCE_LEFT];
  StageVec right = shares[STAGE_SHARE_RIGHT] + of_ambience * shares[STAGE_SHARE_AMBIENCE_RIGHT];
  StageVec behind_left = shares[STAGE_SHARE_BEHIND_LEFT];
  StageVec behind_right = shares[STAGE_SHARE_BEHIND_RIGHT];
  StageVec both = 0.5f * shares[STAGE_SHARE_MIDDLE];

  return (Covariance){
    left + both + MODEL_NOISE + near * behind_left + far * behind_right,
    right + both + MODEL_NOISE + far * behind_left + near * behind_right,
    both - ENCODED_NEAR * ENCODED_FAR * (behind_left + behind_right),
  };
}

/* The Wiener filter under `model` for a source with these gains into the two channels, scaled to
 * give a power of one from `heard`. */
STAGE_INLINE Row
aim (float left, float right, Covariance model, Covariance heard)
{
  Row row = { model.right * left - model.cross * right, model.left * right - model.cross * left };
  return scale_row (row, 1 / vec_sqrt (power_through (row, heard)));
}

/* What the network says of a vector of bands. */
typedef struct {
  StageVec shares[STAGE_SHARES];
  StageVec center; /* as in StageSteering, and swayed */
  Covariance seen, model, heard;
} Reading;

STAGE_INLINE void
find_rows (Row *rows, const Reading *reading, StageSteering steering, bool decodes)
{
  const StageVec *shares = reading->shares, center = reading->center;
  const Covariance model = reading->model, heard = reading->heard;
  StageVec per_spread =
      1 / vec_sqrt (center * center + (1 - steering.center) * (1 - steering.center));
  StageVec phantom = (1 - steering.center) * per_spread;
  Row middle = scale_row (aim (1, 1, model, heard), vec_sqrt (shares[STAGE_SHARE_MIDDLE]));

  rows[STAGE_STEM_CENTER] = scale_row (middle, center * per_spread);
  STAGE_UNROLL
  for (int side = 0; side < 2; side++) {
    StageVec ambience =
        steering.ambience_gain * steering.ambience_gain * shares[STAGE_SHARE_AMBIENCE_LEFT + side];
    Row own = aim (side == 0, side == 1, model, heard);
    Row front = scale_row (own, vec_sqrt (shares[STAGE_SHARE_LEFT + side] + ambience));

    /* What a phantom centre adds. With no surrounds, that is all else of the input. */
    Row rest = steering.ambience_gain < 1
        ? scale_row (middle, vec_splat ((float) (1 / G_SQRT2)))
        : (Row){ (float) (side == 0) - front.left, (float) (side == 1) - front.right };

    rows[STAGE_STEM_LEFT + side] =
        (Row){ front.left + phantom * rest.left, front.right + phantom * rest.right };
    rows[STAGE_STEM_AMBIENCE_LEFT + side] = scale_row (own, vec_sqrt (ambience));
    if (!decodes) {
      rows[STAGE_STEM_BEHIND_LEFT + side] = (Row){ { 0 }, { 0 } };
      continue;
    }
    Row behind = side == 0 ? aim (ENCODED_NEAR, -ENCODED_FAR, model, heard)
                           : aim (ENCODED_FAR, -ENCODED_NEAR, model, heard);
    rows[STAGE_STEM_BEHIND_LEFT + side] = scale_row (
        behind, vec_sqrt (BEHIND_LOUDNESS_WEIGHT * shares[STAGE_SHARE_BEHIND_LEFT + side]));
  }
}

STAGE_INLINE void
find_models (Reading *reading, const StageBandPlane *odds, size_t band, StageSteering steering)
{
  StageVec trust = MOST_TRUST * chance_of (odds, STAGE_OUTPUT_TRUST, band);
  Covariance seen = reading->seen, whole = modelled (reading->shares, vec_splat (1));

  reading->heard = (Covariance){ whole.left + trust * (seen.left - whole.left),
    whole.right + trust * (seen.right - whole.right),
    whole.cross + trust * (seen.cross - whole.cross) };
  reading->model = modelled (reading->shares, chance_of (odds, STAGE_OUTPUT_SOFTNESS, band));
  reading->center = steering.center *
      vec_exp (MOST_SWAY * (2 * chance_of (odds, STAGE_OUTPUT_CENTERING, band) - 1));
}

STAGE_INLINE void
keep_loudness (
    StageBandMatrices *out, size_t band, Covariance seen, StageSteering steering, int stems)
{
  const float surround_weight = 1 / (steering.ambience_gain * steering.ambience_gain) - 1;
  StageVec loudness = { 0 };

  for (int s = 0; s < stems; s++) {
    Row row = { vec_load (out->gains[s][0] + band), vec_load (out->gains[s][1] + band) };
    bool diffuse = s == STAGE_STEM_AMBIENCE_LEFT || s == STAGE_STEM_AMBIENCE_RIGHT;

    loudness += (diffuse ? surround_weight : 1) * power_through (row, seen);
  }
  StageVec gain = vec_sqrt ((1 + MODEL_NOISE) / (loudness + MODEL_NOISE));
  for (int i = 0; i < 2 * stems; i++)
    vec_store (out->gains[i / 2][i % 2] + band, gain * vec_load (out->gains[i / 2][i % 2] + band));
}

/* In one loop, each root and quotient would wait for the one before. Short loops overlap them. */
static void
solve (const StageBandPlane *outputs, const StageBandCovariances *now, StageSteering steering,
    float decoding, StageBandMatrices *out)
{
  const bool decodes = decoding > 0;
  _Alignas(64) StageBandPlane odds[STAGE_STEERING_OUTPUTS];
  Reading readings[BANDS / STAGE_LANES];
  Padded padded;

  pad (&padded, now);
  for (int i = 0; i < STAGE_STEERING_OUTPUTS; i++)
    for (size_t band = 0;
         band < BANDS && (decodes || i < STAGE_SHARE_BEHIND_LEFT || i >= STAGE_SHARES);
         band += STAGE_LANES)
      vec_store (odds[i] + band,
          vec_exp (vec_clamp (vec_load (outputs[i] + band), -LARGEST_LOGIT, LARGEST_LOGIT)));
  for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES) {
    readings[v].seen = covariance_near (&padded, band);
    find_shares (
        readings[v].shares, (const StageBandPlane *) odds, band, readings[v].seen, decoding);
  }
  for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES)
    find_models (&readings[v], (const StageBandPlane *) odds, band, steering);
  for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES) {
    Row rows[STAGE_ALL_STEMS];

    find_rows (rows, &readings[v], steering, decodes);
    STAGE_UNROLL
    for (int s = 0; s < STAGE_ALL_STEMS; s++) {
      vec_store (out->gains[s][0] + band, rows[s].left);
      vec_store (out->gains[s][1] + band, rows[s].right);
    }
  }
  for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES)
    keep_loudness (out, band, readings[v].seen, steering, decodes ? STAGE_ALL_STEMS : STAGE_STEMS);
}

/* Lane i is from[places[i]], where no place is beyond the lanes. */
STAGE_INLINE StageVec
pick (const float *from, StageVecInt places)
{
#if defined(__AVX512F__)
  return _mm512_permutexvar_ps ((__m512i) places, vec_load (from));
#elif defined(__AVX2__)
  return _mm256_permutevar8x32_ps (vec_load (from), (__m256i) places);
#else
  return (StageVec){ from[places[0]], from[places[1]], from[places[2]], from[places[3]] };
#endif
}

STAGE_INLINE void
mix_stems (const StageSpectrum *in, const StageSteeringBands *bands,
    const StageBandMatrices *matrices, const StageSpectrum *stems, size_t first_stem,
    size_t end_stem)
{
  const size_t bins = bands->bins;
  const StageSpectrum l = in[0], r = in[1];
  const int32_t *band_below = bands->band_below;
  const float *way_to_next = bands->way_to_next;
  StageSpectrum out[STAGE_ALL_STEMS];

  memcpy (out, stems, end_stem * sizeof *out);
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    const size_t band = (size_t) band_below[k];
    StageVecInt places = (StageVecInt) vec_load ((const float *) (band_below + k)) - band_below[k];
    StageVec way = vec_load (way_to_next + k), rest = 1 - way;
    Bins left = load_bins (l, k), right = load_bins (r, k);

    /* Most vectors lie wholly between two bands. */
    if (band_below[k + STAGE_LANES - 1] == band_below[k]) {
      STAGE_UNROLL
      for (size_t s = first_stem; s < end_stem; s++) {
        const float *of_left = matrices->gains[s][0] + band,
                    *of_right = matrices->gains[s][1] + band;

        store_mix (out[s], k, left, rest * of_left[0] + way * of_left[1], right,
            rest * of_right[0] + way * of_right[1]);
      }
      continue;
    }
    STAGE_UNROLL
    for (size_t s = first_stem; s < end_stem; s++) {
      const float *of_left = matrices->gains[s][0] + band, *of_right = matrices->gains[s][1] + band;

      store_mix (out[s], k, left, rest * pick (of_left, places) + way * pick (of_left + 1, places),
          right, rest * pick (of_right, places) + way * pick (of_right + 1, places));
    }
  }
}

static void
mix (const StageSpectrum *in, const StageSteeringBands *bands, const StageBandMatrices *matrices,
    const StageSpectrum *stems, size_t count)
{
  mix_stems (in, bands, matrices, stems, 0, STAGE_STEMS);
  if (count > STAGE_STEMS)
    mix_stems (in, bands, matrices, stems, STAGE_STEMS, STAGE_ALL_STEMS);
}

const StageSteeringKernels STAGE_KERNEL_TABLE (stage_steering_kernels) = {
  .solve = solve,
  .mix = mix,
};
