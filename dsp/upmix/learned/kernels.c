#include "dsp/upmix/learned/kernels.h"

#include "dsp/upmix/panning.h"
#include "dsp/upmix/rows.h"

#define BANDS STAGE_STEERING_BANDS
#define MARGIN STAGE_MAX_REACH_BANDS

/* Diffuseness and level are told apart over this range: 35 dB. */
#define SMALLEST_RATIO 3e-4f
#define WEIGHT_FLOOR 1e-20f
#define LARGEST_LOGIT 30.0f
/* What each neighbour adds to the covariance that a band's matrix is fitted to. */
#define NEIGHBOUR_WEIGHT 0.25f
/* Below this determinant a band is one source, and has no ambience whatever the network says. */
#define LONE_DETERMINANT 1e-4f
/* Noise in the model of a band, 40 dB down, which keeps its covariance invertible. */
#define MODEL_NOISE 1e-4f
/* With full trust, a speaker that cancels what is there would be turned up without limit. */
#define MOST_TRUST 0.9f
/* Pro Logic II puts a surround into its own side and, inverted, into the other. */
#define ENCODED_NEAR 0.8718f
#define ENCODED_FAR 0.4899f
/* ITU-R BS.1770. Shares are of power, but the stems behind are written by loudness. */
#define BEHIND_LOUDNESS_WEIGHT 1.41f

typedef struct {
  float parts[STAGE_COVARIANCE_PARTS][MARGIN + BANDS + MARGIN];
} Padded;

static void
gather (const StageSpectrum *in, const StageSteeringBands *bands, StageBandCovariances *out)
{
  for (size_t band = 0; band < BANDS; band++) {
    size_t first = bands->first_bins[band], end = bands->first_bins[band + 1];
    StageVec left = { 0 }, right = { 0 }, real = { 0 }, imaginary = { 0 }, none = { 0 };

    for (size_t k = first; k < end; k += STAGE_LANES) {
      StageVecInt inside = vec_iota () < (float) (int) (end - k);
      StageVec l_re = vec_select (inside, vec_load (in[0].re + k), none);
      StageVec l_im = vec_select (inside, vec_load (in[0].im + k), none);
      StageVec r_re = vec_select (inside, vec_load (in[1].re + k), none);
      StageVec r_im = vec_select (inside, vec_load (in[1].im + k), none);

      left += l_re * l_re + l_im * l_im;
      right += r_re * r_re + r_im * r_im;
      real += l_re * r_re + l_im * r_im;
      imaginary += l_im * r_re - l_re * r_im;
    }
    out->parts[STAGE_POWER_LEFT][band] = vec_sum (left);
    out->parts[STAGE_POWER_RIGHT][band] = vec_sum (right);
    out->parts[STAGE_CROSS_REAL][band] = vec_sum (real);
    out->parts[STAGE_CROSS_IMAGINARY][band] = vec_sum (imaginary);
  }
}

STAGE_INLINE void
pad (Padded *padded, const StageBandCovariances *covariances)
{
  for (int part = 0; part < STAGE_COVARIANCE_PARTS; part++) {
    memset (padded->parts[part], 0, MARGIN * sizeof (float));
    memcpy (padded->parts[part] + MARGIN, covariances->parts[part], sizeof (StageBandPlane));
    memset (padded->parts[part] + MARGIN + BANDS, 0, MARGIN * sizeof (float));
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
    StageBandPlane *out)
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
    StageVec turned = 2 * vec_abs (sums[STAGE_CROSS_IMAGINARY]) * per_power;
    StageVec diffuseness = 1 - lean * lean - correlation * correlation - turned * turned;
    StageVec level = power_of (now, band) * per_power * (float) (2 * reach + 1);

    vec_store (out[0] + band, 2 * lean);
    vec_store (out[1] + band, 2 * correlation - 1);
    vec_store (out[2] + band, 2 * vec_sqrt (turned + SMALLEST_RATIO) - 1);
    vec_store (out[3] + band, rough_log2 (vec_abs (diffuseness) + SMALLEST_RATIO) / 3 + 1);
    vec_store (out[4] + band, rough_log2 (level + SMALLEST_RATIO) / 2);
  }
}

static void
activate (StageBandPlane *units, const float *biases, size_t count, float floor)
{
  for (size_t unit = 0; unit < count; unit++) {
    const StageVec bias = vec_splat (biases[unit]);

    STAGE_UNROLL
    for (size_t band = 0; band < BANDS; band += STAGE_LANES) {
      StageVec value = vec_load (units[unit] + band) + bias;
      /* Not vec_max(), so that NaN from a damaged model ends here on every machine. */
      vec_store (units[unit] + band, vec_select (value > floor, value, vec_splat (floor)));
    }
  }
}

static void
remember (StageBandMemory *memory, float kept, const StageBandPlane *embedding,
    const StageBandCovariances *now, StageBandPlane *recalled, StagePooled *pooled)
{
  StageVec weights[BANDS / STAGE_LANES], per_past[BANDS / STAGE_LANES], total = { 0 };

  for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES) {
    StageVec past = vec_load (memory->weights + band);

    weights[v] = vec_sqrt (vec_sqrt (power_of (now, band)));
    per_past[v] = 1 / (past + WEIGHT_FLOOR);
    vec_store (memory->weights + band, kept * past + weights[v]);
    total += weights[v];
  }
  pooled->weight = vec_sum (total);

  for (size_t unit = 0; unit < STAGE_EMBEDDING_UNITS; unit++) {
    StageVec sum = { 0 };

    STAGE_UNROLL
    for (size_t v = 0, band = 0; band < BANDS; v++, band += STAGE_LANES) {
      StageVec past = vec_load (memory->sums[unit] + band);
      StageVec fresh = weights[v] * vec_load (embedding[unit] + band);

      vec_store (recalled[unit] + band, past * per_past[v]);
      vec_store (memory->sums[unit] + band, kept * past + fresh);
      sum += fresh;
    }
    pooled->sums[unit] = vec_sum (sum);
  }
}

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
    StageVec *shares, const StageBandPlane *outputs, size_t band, Covariance seen, bool encoded)
{
  StageVec determinant = vec_abs (seen.left * seen.right - seen.cross * seen.cross), total = { 0 };

  STAGE_UNROLL
  for (int s = 0; s < STAGE_SHARES; s++) {
    shares[s] = s < STAGE_SHARE_BEHIND_LEFT || encoded ? odds_of (outputs, s, band) : vec_splat (0);
    if (s == STAGE_SHARE_AMBIENCE)
      shares[s] *= determinant / (determinant + LONE_DETERMINANT);
    total += shares[s];
  }
  StageVec per_total = 1 / total;
  STAGE_UNROLL
  for (int s = 0; s < STAGE_SHARES; s++)
    shares[s] *= per_total;
}

/* The covariance that unrelated sources with these shares would give. */
STAGE_INLINE Covariance
modelled (const StageVec *shares, StageVec ambience)
{
  const float near = ENCODED_NEAR * ENCODED_NEAR, far = ENCODED_FAR * ENCODED_FAR;
  StageVec behind_left = shares[STAGE_SHARE_BEHIND_LEFT];
  StageVec behind_right = shares[STAGE_SHARE_BEHIND_RIGHT];
  StageVec both = 0.5f * (shares[STAGE_SHARE_CENTER] + ambience) + MODEL_NOISE;

  return (Covariance){
    shares[STAGE_SHARE_LEFT] + both + near * behind_left + far * behind_right,
    shares[STAGE_SHARE_RIGHT] + both + far * behind_left + near * behind_right,
    0.5f * shares[STAGE_SHARE_CENTER] - ENCODED_NEAR * ENCODED_FAR * (behind_left + behind_right),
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

STAGE_INLINE void
find_rows (
    Row *rows, const StageVec *shares, Covariance model, Covariance heard, StageSteering steering)
{
  const float spread = __builtin_sqrtf (
      steering.center * steering.center + (1 - steering.center) * (1 - steering.center));
  const float phantom = (1 - steering.center) / spread;
  StageVec ambience =
      0.5f * steering.ambience_gain * steering.ambience_gain * shares[STAGE_SHARE_AMBIENCE];
  Row middle = scale_row (aim (1, 1, model, heard), vec_sqrt (shares[STAGE_SHARE_CENTER]));

  rows[STAGE_STEM_CENTER] = scale_row (middle, vec_splat (steering.center / spread));
  STAGE_UNROLL
  for (int side = 0; side < 2; side++) {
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
    bool encoded, StageBandMatrices *out)
{
  const float surround_weight = 1 / (steering.ambience_gain * steering.ambience_gain) - 1;
  Padded padded;

  pad (&padded, now);
  for (size_t band = 0; band < BANDS; band += STAGE_LANES) {
    Covariance seen = covariance_near (&padded, band);
    StageVec shares[STAGE_SHARES], loudness = { 0 };
    Row rows[STAGE_ALL_STEMS];

    find_shares (shares, outputs, band, seen, encoded);
    StageVec ambience = shares[STAGE_SHARE_AMBIENCE];
    StageVec trust = MOST_TRUST * chance_of (outputs, STAGE_OUTPUT_TRUST, band);
    Covariance model = modelled (shares, ambience);
    Covariance heard = { model.left + trust * (seen.left - model.left),
      model.right + trust * (seen.right - model.right),
      model.cross + trust * (seen.cross - model.cross) };
    find_rows (rows, shares,
        modelled (shares, ambience * chance_of (outputs, STAGE_OUTPUT_SOFTNESS, band)), heard,
        steering);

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
  .gather = gather,
  .describe = describe,
  .activate = activate,
  .remember = remember,
  .solve = solve,
  .mix = mix,
};
