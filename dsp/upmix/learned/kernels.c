#include "dsp/upmix/learned/kernels.h"

#include "dsp/upmix/learned/padded.h"
#include "dsp/upmix/panning.h"
#include "dsp/upmix/rows.h"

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
odds_of (const StageBandPlane *outputs, int output, size_t band)
{
  return vec_exp (vec_clamp (vec_load (outputs[output] + band), -LARGEST_LOGIT, LARGEST_LOGIT));
}

STAGE_INLINE StageVec
chance_of (const StageBandPlane *outputs, int output, size_t band)
{
  StageVec odds = odds_of (outputs, output, band);
  return odds / (1 + odds);
}

STAGE_INLINE void
find_shares (
    StageVec *shares, const StageBandPlane *outputs, size_t band, Covariance seen, float decoding)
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
      shares[s] *= odds_of (outputs, s, band);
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

/* `centering`, from -1 to 1, sways the ratio of the centre to the phantom that `center` asks for.
 */
STAGE_INLINE void
find_rows (Row *rows, const StageVec *shares, StageVec centering, Covariance model,
    Covariance heard, StageSteering steering)
{
  StageVec center = steering.center * vec_exp (MOST_SWAY * centering);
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
    Row behind = side == 0 ? aim (ENCODED_NEAR, -ENCODED_FAR, model, heard)
                           : aim (ENCODED_FAR, -ENCODED_NEAR, model, heard);

    /* What a phantom centre adds. With no surrounds, that is all else of the input. */
    Row rest = steering.ambience_gain < 1
        ? scale_row (middle, vec_splat ((float) (1 / G_SQRT2)))
        : (Row){ (float) (side == 0) - front.left, (float) (side == 1) - front.right };

    rows[STAGE_STEM_LEFT + side] =
        (Row){ front.left + phantom * rest.left, front.right + phantom * rest.right };
    rows[STAGE_STEM_AMBIENCE_LEFT + side] = scale_row (own, vec_sqrt (ambience));
    rows[STAGE_STEM_BEHIND_LEFT + side] = scale_row (
        behind, vec_sqrt (BEHIND_LOUDNESS_WEIGHT * shares[STAGE_SHARE_BEHIND_LEFT + side]));
  }
}

static void
solve (const StageBandPlane *outputs, const StageBandCovariances *now, StageSteering steering,
    float decoding, StageBandMatrices *out)
{
  const float surround_weight = 1 / (steering.ambience_gain * steering.ambience_gain) - 1;
  Padded padded;

  pad (&padded, now);
  for (size_t band = 0; band < BANDS; band += STAGE_LANES) {
    Covariance seen = covariance_near (&padded, band);
    StageVec shares[STAGE_SHARES], loudness = { 0 };
    Row rows[STAGE_ALL_STEMS];

    find_shares (shares, outputs, band, seen, decoding);
    StageVec trust = MOST_TRUST * chance_of (outputs, STAGE_OUTPUT_TRUST, band);
    Covariance model = modelled (shares, vec_splat (1));
    Covariance heard = { model.left + trust * (seen.left - model.left),
      model.right + trust * (seen.right - model.right),
      model.cross + trust * (seen.cross - model.cross) };
    find_rows (rows, shares, 2 * chance_of (outputs, STAGE_OUTPUT_CENTERING, band) - 1,
        modelled (shares, chance_of (outputs, STAGE_OUTPUT_SOFTNESS, band)), heard, steering);

    STAGE_UNROLL
    for (int s = 0; s < STAGE_ALL_STEMS; s++) {
      bool diffuse = s == STAGE_STEM_AMBIENCE_LEFT || s == STAGE_STEM_AMBIENCE_RIGHT;
      loudness += (diffuse ? surround_weight : 1) * power_through (rows[s], seen);
    }
    StageVec gain = vec_sqrt ((1 + MODEL_NOISE) / (loudness + MODEL_NOISE));
    STAGE_UNROLL
    for (int s = 0; s < STAGE_ALL_STEMS; s++) {
      vec_store (out->gains[s][0] + band, gain * rows[s].left);
      vec_store (out->gains[s][1] + band, gain * rows[s].right);
    }
  }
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

STAGE_INLINE StageVec
between_bands (const float *gains, StageVecInt places, StageVec way)
{
  StageVec below = pick (gains, places);
  return below + way * (pick (gains + 1, places) - below);
}

static void
mix (const StageSpectrum *in, const StageSteeringBands *bands, const StageBandMatrices *matrices,
    const StageSpectrum *stems, size_t count)
{
  const size_t bins = bands->bins;

  /* A stem at a time: all at once, their planes would push each other out of the cache. */
  for (size_t s = 0; s < count; s++) {
    const StageSpectrum stem = stems[s], l = in[0], r = in[1];
    const int32_t *band_below = bands->band_below;
    const float *way_to_next = bands->way_to_next;

    for (size_t k = 0; k < bins; k += STAGE_LANES) {
      int32_t first = band_below[k];
      StageVecInt places = (StageVecInt) vec_load ((const float *) (band_below + k)) - first;
      StageVec way = vec_load (way_to_next + k);
      StageVec left = between_bands (matrices->gains[s][0] + first, places, way);
      StageVec right = between_bands (matrices->gains[s][1] + first, places, way);

      vec_store (stem.re + k, left * vec_load (l.re + k) + right * vec_load (r.re + k));
      vec_store (stem.im + k, left * vec_load (l.im + k) + right * vec_load (r.im + k));
    }
  }
}

const StageSteeringKernels STAGE_KERNEL_TABLE (stage_steering_kernels) = {
  .solve = solve,
  .mix = mix,
};
