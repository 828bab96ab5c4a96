#include "dsp/voice/kernels.h"

#include <stdbool.h>

#include "dsp/kernels/vector.h"

/* A cell counts as no weaker than this against the level, and its parts against its mid. */
#define LEAST_CELL 1e-7f
#define LEAST_PART 1e-3f
/* Features count in units of 12 dB, and those that have no bound of their own end at 48 dB. */
#define UNITS_PER_OCTAVE 0.25f
#define MOST_UNITS 4.0f
/* Brings a typical cell's STAGE_VOICE_OVER_LEVEL near 0. */
#define TYPICAL_CELL 2.5e-4f
#define TINY_POWER 1e-30f

/* The logarithm in the features' units, within 1e-5, of a normal positive number. */
STAGE_INLINE StageVec
log_units (StageVec v)
{
  const int32_t root_half_bits = 0x3f3504f3;
  StageVecInt octaves = ((StageVecInt) v - root_half_bits) >> 23;
  StageVec rest = (StageVec) ((StageVecInt) v - octaves * (1 << 23));
  StageVec x = (rest - 1) / (rest + 1), xx = x * x;
  StageVec series = x * (2.8853901f + xx * (0.9617967f + xx * 0.5770780f));
  return (__builtin_convertvector(octaves, StageVec) + series) * UNITS_PER_OCTAVE;
}

STAGE_INLINE StageVec
squared (StageVec re, StageVec im)
{
  return re * re + im * im;
}

/* Returns the new average. */
STAGE_INLINE StageVec
follow (float *average, StageVec value, StageVec weight)
{
  StageVec updated = vec_load (average) + weight * (value - vec_load (average));
  vec_store (average, updated);
  return updated;
}

/* Of the mid, which is zero outside the bins. */
STAGE_INLINE StageVec
next_less_previous (const float *left, const float *right, size_t k, size_t bins)
{
#define NEXT(lane) ((lane) + 1)
#define PREVIOUS(lane) ((lane) + STAGE_LANES - 1)
  StageVec zeros = { 0 }, own = vec_load (left + k) + vec_load (right + k);
  StageVec next = k + STAGE_LANES < bins ? vec_load (left + k + 1) + vec_load (right + k + 1)
                                         : VEC_SHUFFLE (own, zeros, NEXT);
  StageVec previous = k > 0 ? vec_load (left + k - 1) + vec_load (right + k - 1)
                            : VEC_SHUFFLE (zeros, own, PREVIOUS);
  return next - previous;
}

static void
bin_powers (float *const *powers, StageVoicePhases phases, StageSpectrum left, StageSpectrum right,
    size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec left_re = vec_load (left.re + k), right_re = vec_load (right.re + k);
    StageVec left_im = vec_load (left.im + k), right_im = vec_load (right.im + k);
    StageVec re = left_re + right_re, side_re = left_re - right_re;
    StageVec im = left_im + right_im, side_im = left_im - right_im;
    StageVec expected_re = vec_load (phases.expected.re + k);
    StageVec expected_im = vec_load (phases.expected.im + k);
    StageVec mid = squared (re, im);

    vec_store (powers[STAGE_VOICE_MID] + k, mid);
    vec_store (powers[STAGE_VOICE_SIDE] + k, squared (side_re, side_im));
    vec_store (powers[STAGE_VOICE_CROSS_RE] + k, re * side_re + im * side_im);
    vec_store (powers[STAGE_VOICE_CROSS_IM] + k, im * side_re - re * side_im);
    vec_store (powers[STAGE_VOICE_SURPRISE] + k, squared (re - expected_re, im - expected_im));
    vec_store (powers[STAGE_VOICE_FORESEEN_RE] + k, expected_re * re + expected_im * im);
    vec_store (powers[STAGE_VOICE_FORESEEN_IM] + k, expected_im * re - expected_re * im);

    /* The spectrum of the window times one period of a sine. */
    StageVec sine_re = -0.5f * next_less_previous (left.im, right.im, k, bins);
    StageVec sine_im = 0.5f * next_less_previous (left.re, right.re, k, bins);
    vec_store (powers[STAGE_VOICE_EARLY] + k, squared (re + sine_re, im + sine_im));
    vec_store (powers[STAGE_VOICE_LATE] + k, squared (re - sine_re, im - sine_im));

    StageVec inverse = 1 / vec_sqrt (mid + TINY_POWER), new_re = re * inverse,
             new_im = im * inverse;
    StageVec old_re = vec_load (phases.direction.re + k);
    StageVec old_im = vec_load (phases.direction.im + k);
    StageVec turn_re = new_re * old_re + new_im * old_im;
    StageVec turn_im = new_im * old_re - new_re * old_im;

    vec_store (phases.direction.re + k, new_re);
    vec_store (phases.direction.im + k, new_im);
    vec_store (phases.expected.re + k, re * turn_re - im * turn_im);
    vec_store (phases.expected.im + k, re * turn_im + im * turn_re);
  }
}

static void
pool (StageVoiceCellPowers *sums, float *const *powers, const StageVoiceReach *reaches)
{
  const float *planes[STAGE_VOICE_POWERS];

  memcpy (planes, powers, sizeof planes);
  for (size_t first = 0; first < STAGE_VOICE_CELLS; first += STAGE_LANES) {
    StageVec of_cell[STAGE_VOICE_POWERS][STAGE_LANES];

    for (size_t cell = 0; cell < STAGE_LANES; cell++) {
      const StageVoiceReach reach = reaches[first + cell];
      StageVec totals[STAGE_VOICE_POWERS];

      STAGE_UNROLL
      for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
        totals[p] = vec_load (reach.weights) * vec_load (planes[p] + reach.first_bin);
      for (size_t k = STAGE_LANES; k < reach.bins; k += STAGE_LANES) {
        STAGE_UNROLL
        for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
          totals[p] += vec_load (reach.weights + k) * vec_load (planes[p] + reach.first_bin + k);
      }
      STAGE_UNROLL
      for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
        of_cell[p][cell] = totals[p];
    }
    for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
      vec_store (sums->of[p] + first, vec_load (sums->of[p] + first) + vec_sum_each (of_cell[p]));
  }
}

/* Each ramp writes whole vectors, and the next one overwrites what went too far. */
static void
spread (float *bins, const float *shares, const StageVoiceRamp *ramps)
{
  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell++) {
    StageVoiceRamp ramp = ramps[cell];
    float low = shares[cell], rise = cell + 1 < STAGE_VOICE_CELLS ? shares[cell + 1] - low : 0;
    StageVec along = ramp.start + ramp.step * vec_iota ();

    for (size_t k = ramp.first_bin; k < ramp.end_bin; k += STAGE_LANES) {
      vec_store (bins + k, vec_clamp (low + rise * along, 0, 1));
      along += ramp.step * STAGE_LANES;
    }
  }
}

static float
total_power (const StageVoiceCellPowers *powers)
{
  StageVec sum = { 0 };

  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell += STAGE_LANES)
    sum += vec_load (powers->of[STAGE_VOICE_MID] + cell) +
        vec_load (powers->of[STAGE_VOICE_SIDE] + cell);
  return vec_sum (sum);
}

static void
describe (StageVoiceRows *rows, StageVoiceAverages *averages, const StageVoiceCellPowers *powers,
    float level, float recent_weight, float usual_weight)
{
  const float least = LEAST_CELL * level;
  const StageVec typical = log_units (vec_splat (TYPICAL_CELL * level));
  const bool is_first = usual_weight == 1;

  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell += STAGE_LANES) {
    StageVec now[STAGE_VOICE_POWERS], recent[STAGE_VOICE_SURPRISE], out[STAGE_VOICE_FEATURES];

    STAGE_UNROLL
    for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
      now[p] = vec_load (powers->of[p] + cell);
    STAGE_UNROLL
    for (size_t p = 0; p < STAGE_VOICE_SURPRISE; p++)
      recent[p] = follow (averages->recent[p] + cell, now[p], vec_splat (recent_weight));

    /* A centred voice is not in the side, so it does not bias this regression of mid on side. */
    StageVec per_side =
        1 / (recent[STAGE_VOICE_SIDE] + LEAST_PART * recent[STAGE_VOICE_MID] + least);
    StageVec slope_re = recent[STAGE_VOICE_CROSS_RE] * per_side;
    StageVec slope_im = recent[STAGE_VOICE_CROSS_IM] * per_side;
    StageVec explained =
        2 * (slope_re * now[STAGE_VOICE_CROSS_RE] + slope_im * now[STAGE_VOICE_CROSS_IM]) -
        (slope_re * slope_re + slope_im * slope_im) * now[STAGE_VOICE_SIDE];

    StageVec mid = now[STAGE_VOICE_MID] + least, per_mid = 1 / mid, log_mid = log_units (mid);
    StageVec width = log_units (now[STAGE_VOICE_SIDE] * per_mid + LEAST_PART);
    StageVec previous = is_first ? log_mid : vec_load (averages->previous_mid + cell);

    vec_store (averages->previous_mid + cell, log_mid);
    out[STAGE_VOICE_OVER_LEVEL] = log_mid - typical;
    out[STAGE_VOICE_OVER_PREVIOUS] = 2 * (log_mid - previous);
    out[STAGE_VOICE_OVER_RECENT] = log_mid - log_units (recent[STAGE_VOICE_MID] + least);
    out[STAGE_VOICE_OVER_USUAL] =
        log_mid - follow (averages->usual_mid + cell, log_mid, vec_splat (usual_weight));
    out[STAGE_VOICE_WIDTH] = width + 1;
    out[STAGE_VOICE_WIDTH_CHANGE] =
        width - follow (averages->usual_width + cell, width, vec_splat (usual_weight));
    out[STAGE_VOICE_UNEXPLAINED] =
        2 * log_units (vec_max (1 - explained * per_mid, vec_splat (LEAST_PART)));
    out[STAGE_VOICE_UNSTEADINESS] =
        2 * log_units ((now[STAGE_VOICE_SURPRISE] + least) * per_mid + LEAST_PART);
    out[STAGE_VOICE_STEADINESS] = 1.5f * now[STAGE_VOICE_FORESEEN_RE] * per_mid - 0.5f;
    out[STAGE_VOICE_GLIDE] = 1.5f * now[STAGE_VOICE_FORESEEN_IM] * per_mid;
    out[STAGE_VOICE_EARLINESS] =
        2 * log_units ((now[STAGE_VOICE_EARLY] + least) * per_mid + LEAST_PART);
    out[STAGE_VOICE_LATENESS] =
        2 * log_units ((now[STAGE_VOICE_LATE] + least) * per_mid + LEAST_PART);
    STAGE_UNROLL
    for (size_t f = 0; f < STAGE_VOICE_FEATURES; f++)
      vec_store (
          rows->of[f] + STAGE_VOICE_HALO_CELLS + cell, vec_clamp (out[f], -MOST_UNITS, MOST_UNITS));
  }
}

static void
remember (float *states, float *gates, size_t width, size_t rows)
{
  /* In one loop, each would wait long for its sigmoid. */
  for (size_t r = 0; r < rows; r++)
    for (size_t i = 0; i < width; i += STAGE_LANES)
      vec_store (gates + 2 * r * width + i, vec_exp (-vec_load (gates + 2 * r * width + i)));
  for (size_t r = 0; r < rows; r++, states += width, gates += 2 * width)
    for (size_t i = 0; i < width; i += STAGE_LANES)
      follow (states + i, vec_load (gates + width + i), 1 / (1 + vec_load (gates + i)));
}

static void
decide (float *shares, const float *verdicts, size_t verdict_stride, const float *patches,
    size_t features)
{
  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell += STAGE_LANES) {
    size_t band = cell / STAGE_VOICE_BAND_CELLS, place = cell % STAGE_VOICE_BAND_CELLS;
    const float *verdict = verdicts + band * verdict_stride;
    const float *own =
        patches + band * features * STAGE_VOICE_PATCH_CELLS + STAGE_VOICE_HALO_CELLS + place;
    StageVec logit = vec_load (verdict + place);

    for (size_t f = 0; f < features; f++)
      logit += verdict[STAGE_VOICE_BAND_CELLS + f] * vec_load (own + f * STAGE_VOICE_PATCH_CELLS);
    /* The bound keeps what hosts multiply by a share, or by two, clear of denormals. */
    vec_store (shares + cell, vec_select (logit > -16, vec_sigmoid (logit), vec_splat (0)));
  }
}

STAGE_INLINE StageVec
sureness (StageVec share)
{
  return (share * share) * (share * share);
}

static StageVoiceLean
lean (const StageVoiceCellPowers *powers, const float *shares)
{
  StageVec mid = { 0 }, cross = { 0 };

  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell += STAGE_LANES) {
    StageVec sure = sureness (vec_max (vec_load (shares + cell), vec_splat (LEAST_PART)));

    mid += sure * vec_load (powers->of[STAGE_VOICE_MID] + cell);
    cross += sure * vec_load (powers->of[STAGE_VOICE_CROSS_RE] + cell);
  }
  return (StageVoiceLean){ vec_sum (mid), vec_sum (cross) };
}

static void
weigh (StageSpectrum out, StageSpectrum in, const float *shares, float offset, float slope,
    size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec gain = offset + slope * vec_load (shares + k);
    vec_store (out.re + k, vec_load (in.re + k) * gain);
    vec_store (out.im + k, vec_load (in.im + k) * gain);
  }
}

static void
turn (StageSpectrum spectrum, StageSpectrum phases, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec re = vec_load (spectrum.re + k), im = vec_load (spectrum.im + k);
    StageVec cosine = vec_load (phases.re + k), sine = vec_load (phases.im + k);

    vec_store (spectrum.re + k, re * cosine - im * sine);
    vec_store (spectrum.im + k, re * sine + im * cosine);
  }
}

STAGE_INLINE StageVec
power_at (StageSpectrum spectrum, size_t k)
{
  return squared (vec_load (spectrum.re + k), vec_load (spectrum.im + k));
}

static StageVoicePlace
locate (StageSpectrum mid, StageSpectrum center, const float *shares, size_t bins)
{
  StageVec in_sides = { 0 }, in_center = { 0 }, all = { 0 }, all_center = { 0 };

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec sure = sureness (vec_load (shares + k));
    StageVec sides = 2 * power_at (mid, k), own = power_at (center, k);

    in_sides += sure * sides;
    in_center += sure * own;
    all += sides + own;
    all_center += own;
  }
  return (StageVoicePlace){ vec_sum (in_sides), vec_sum (in_center), vec_sum (all),
    vec_sum (all_center) };
}

static void
take_center (StageSpectrum out, StageSpectrum mid, StageSpectrum center, const float *shares,
    float sides_weight, size_t bins)
{
  const float silent = 1e-20f;

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec own = power_at (center, k) + silent,
             unclaimed = 2 * (1 - sides_weight) * power_at (mid, k);
    StageVec gain = vec_min (vec_load (shares + k) * (own + unclaimed), own) / own;

    vec_store (out.re + k, vec_load (center.re + k) * gain);
    vec_store (out.im + k, vec_load (center.im + k) * gain);
  }
}

const StageVoiceKernels STAGE_KERNEL_TABLE (stage_voice_kernels) = {
  .bin_powers = bin_powers,
  .pool = pool,
  .spread = spread,
  .total_power = total_power,
  .describe = describe,
  .remember = remember,
  .decide = decide,
  .lean = lean,
  .weigh = weigh,
  .turn = turn,
  .locate = locate,
  .take_center = take_center,
};
