#include "dsp/upmix/spectral-kernels.h"

#include "dsp/upmix/panning.h"

/* When the power falls by more than this factor, the average forgets fast. Otherwise a drum beat
 * would steer the quiet sound after it, and leave a hole in the surrounds. */
#define SUDDEN_FALL 3.0f
/* The square of the lean that chance gives a centred source, over the determinant, for one run. */
#define CHANCE_LEAN 0.16f
/* The part of a diffuse sound that counts as centred. With none, chance would switch the centre
 * speaker on and off bin by bin, which is musical noise. */
#define DIFFUSE_IN_CENTER 0.45f
/* Gives the surrounds the share of a diffuse sound that the paper's model gives them. */
#define DIFFUSE_AS_AMBIENCE 0.85f
/* The excess of correlation that chance may give. One more makes a bin a lone source. */
#define CHANCE_EXCESS 0.3f
/* Keeps ratios of shares finite. */
#define TINY 1e-6f

enum {
  BATCH = 8 /* vectors */
};

typedef struct {
  StageVec re, im;
} Bins;

typedef struct {
  StageVec left, right, cross;
} Covariance;

/* One signal's gains on the two inputs. */
typedef struct {
  StageVec left, right;
} Row;

typedef struct {
  Row stems[STAGE_STEMS];
} Matrix;

static float
treble_energy (const float *left, const float *right)
{
  StageVec sum = { 0 };

  STAGE_UNROLL
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES) {
    StageVec l = vec_load (left + i) - vec_load (left + i - 1);
    StageVec r = vec_load (right + i) - vec_load (right + i - 1);
    sum += l * l + r * r;
  }
  return vec_sum (sum);
}

STAGE_INLINE Bins
load_bins (StageSpectrum spectrum, size_t k)
{
  return (Bins){ vec_load (spectrum.re + k), vec_load (spectrum.im + k) };
}

STAGE_INLINE Covariance
covariance_of (const StageSpectrum *in, size_t k)
{
  Bins l = load_bins (in[0], k), r = load_bins (in[1], k);
  return (Covariance){ l.re * l.re + l.im * l.im, r.re * r.re + r.im * r.im,
    l.re * r.re + l.im * r.im };
}

STAGE_INLINE void
store_covariance (StageCovariances to, size_t k, Covariance c)
{
  vec_store (to.left + k, c.left);
  vec_store (to.right + k, c.right);
  vec_store (to.cross + k, c.cross);
}

/* Sums each bin and `reach` others to each side, `stride` apart. */
STAGE_INLINE Covariance
sum_around (StageCovariances from, size_t k, size_t reach, size_t stride)
{
  const float *left = from.left + k, *right = from.right + k, *cross = from.cross + k;
  Covariance sum = { vec_load (left), vec_load (right), vec_load (cross) };

  for (size_t away = stride; away <= reach * stride; away += stride) {
    sum.left += vec_load (left - away) + vec_load (left + away);
    sum.right += vec_load (right - away) + vec_load (right + away);
    sum.cross += vec_load (cross - away) + vec_load (cross + away);
  }
  return sum;
}

static void
track (const StageSpectrum *in, float weight, StageCovariances scratch, StageCovariances averages,
    size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES)
    store_covariance (scratch, k, covariance_of (in, k));

  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    Covariance now = sum_around (scratch, k, STAGE_RUN_BINS / 2, 1);
    Covariance past = sum_around (averages, k, 0, 1);
    StageVec held = vec_min (vec_splat (1),
        SUDDEN_FALL * (now.left + now.right) / (past.left + past.right + STAGE_POWER_FLOOR));
    StageVec kept = (1 - weight) * held * held, fresh = 1 - kept;

    store_covariance (averages, k,
        (Covariance){ kept * past.left + fresh * now.left, kept * past.right + fresh * now.right,
            kept * past.cross + fresh * now.cross });
  }
}

STAGE_INLINE Row
scale_row (Row row, StageVec gain)
{
  return (Row){ row.left * gain, row.right * gain };
}

STAGE_INLINE Row
mix_rows (Row a, StageVec a_gain, Row b, StageVec b_gain)
{
  return (Row){ a.left * a_gain + b.left * b_gain, a.right * a_gain + b.right * b_gain };
}

STAGE_INLINE void
apply_matrix (const Matrix *matrix, StageVec gain, const StageSpectrum *in,
    const StageSpectrum *stems, size_t k)
{
  Bins l = load_bins (in[0], k), r = load_bins (in[1], k);

  STAGE_UNROLL
  for (int s = 0; s < STAGE_STEMS; s++) {
    Row row = scale_row (matrix->stems[s], gain);
    vec_store (stems[s].re + k, row.left * l.re + row.right * r.re);
    vec_store (stems[s].im + k, row.left * l.im + row.right * r.im);
  }
}

/* The paper's model: one panned source, and ambience in opposite phase. */
STAGE_INLINE Matrix
for_one_source (StageVec left_power, StageVec right_power, StageSteering steering)
{
  StagePanning gains = pan_by_level (left_power, right_power, steering.center);
  Row ambience = { steering.ambience_gain * gains.ambience,
    steering.ambience_gain * (gains.ambience - 1) };

  return (Matrix){ {
      [STAGE_STEM_LEFT] = { gains.left + ambience.left, gains.left + ambience.right },
      [STAGE_STEM_RIGHT] = { gains.right - ambience.left, gains.right - ambience.right },
      [STAGE_STEM_CENTER] = { gains.center, gains.center },
      [STAGE_STEM_AMBIENCE_LEFT] = ambience,
      [STAGE_STEM_AMBIENCE_RIGHT] = { -ambience.left, -ambience.right },
  } };
}

static void
by_level (const StageSpectrum *in, StageSteering steering, const StageSpectrum *stems, size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    Covariance c = covariance_of (in, k);
    Matrix matrix = for_one_source (c.left, c.right, steering);
    apply_matrix (&matrix, vec_splat (1), in, stems, k);
  }
}

STAGE_INLINE Bins
divide (Bins a, Bins b)
{
  StageVec scale = 1 / (b.re * b.re + b.im * b.im);
  return (Bins){ (a.re * b.re + a.im * b.im) * scale, (a.im * b.re - a.re * b.im) * scale };
}

STAGE_INLINE void
store_mix (StageSpectrum to, size_t k, Bins a, StageVec a_gain, Bins b, StageVec b_gain)
{
  vec_store (to.re + k, a.re * a_gain + b.re * b_gain);
  vec_store (to.im + k, a.im * a_gain + b.im * b_gain);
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

STAGE_INLINE StageVec
positive (StageVec v)
{
  return vec_max (v, vec_splat (0));
}

/* Half of left minus right, taken as zero where chance explains it. */
STAGE_INLINE StageVec
trusted_lean (Covariance c, StageVec chance_squared)
{
  StageVec lean = 0.5f * (c.left - c.right), fourth_power = lean * lean * lean * lean;
  return lean * fourth_power / (fourth_power + chance_squared * chance_squared);
}

/* The model L = middle + own left, R = middle + own right, all three unrelated. The middle is its
 * Wiener estimate, which is exact when a side has nothing of its own. What both sides have of
 * their own in equal measure is ambience. `centred` is the panning of a centred source. */
STAGE_INLINE Matrix
for_three_sources (StageVec lean, StageVec cross, StagePanning centred, float ambience_gain)
{
  StageVec weaker = 0.5f - vec_abs (lean);
  StageVec common = vec_min (positive (cross + DIFFUSE_IN_CENTER * (weaker - cross)), weaker);
  StageVec own_left = 0.5f + lean - common + TINY, own_right = 0.5f - lean - common + TINY;
  Row middle = scale_row ((Row){ own_right, own_left },
      common / (common * (own_left + own_right) + own_left * own_right));
  Row left = { 1 - middle.left, -middle.right }, right = { -middle.left, 1 - middle.right };

  StageVec diffuse = DIFFUSE_AS_AMBIENCE * (weaker - common);
  StageVec left_diffuse = diffuse / own_left, right_diffuse = diffuse / own_right;
  float sent_away = 1 - ambience_gain * ambience_gain;
  StageVec left_kept = vec_sqrt (1 - sent_away * left_diffuse * left_diffuse);
  StageVec right_kept = vec_sqrt (1 - sent_away * right_diffuse * right_diffuse);

  return (Matrix){ {
      [STAGE_STEM_LEFT] = mix_rows (left, left_kept, middle, 2 * centred.left),
      [STAGE_STEM_RIGHT] = mix_rows (right, right_kept, middle, 2 * centred.right),
      [STAGE_STEM_CENTER] = scale_row (middle, 2 * centred.center),
      [STAGE_STEM_AMBIENCE_LEFT] = scale_row (left, ambience_gain * left_diffuse),
      [STAGE_STEM_AMBIENCE_RIGHT] = scale_row (right, ambience_gain * right_diffuse),
  } };
}

/* From 0 to 1: how far a bin is one source. Three sources cannot give a correlation above the
 * weaker channel's power, but a source between two speakers does. */
STAGE_INLINE StageVec
loneness (Covariance c, StageVec rest)
{
  StageVec excess = (c.cross - vec_min (c.left, c.right)) / (rest + TINY);
  return vec_clamp (excess - CHANCE_EXCESS, 0, 1);
}

/* Blends `matrix` towards `other`, and returns the gain that keeps the bin as loud as it was. */
STAGE_INLINE StageVec
blend (Matrix *matrix, const Matrix *other, StageVec share, Covariance c, float surround_weight)
{
  StageVec loudness = { 0 };

  STAGE_UNROLL
  for (int s = 0; s < STAGE_STEMS; s++) {
    Row row = mix_rows (matrix->stems[s], 1 - share, other->stems[s], share);
    StageVec power = row.left * (row.left * c.left + row.right * (2 * c.cross)) +
        row.right * row.right * c.right;

    matrix->stems[s] = row;
    loudness += s < STAGE_STEM_AMBIENCE_LEFT ? power : surround_weight * power;
  }
  return 1 / vec_sqrt (loudness);
}

/* What is known of a vector of bins. Powers are shares of each bin's. */
typedef struct {
  Covariance c;
  StageVec rest; /* the smaller eigenvalue: what one source cannot explain */
  StageVec lean;
} Evidence;

STAGE_INLINE Evidence
gather_evidence (StageCovariances averages, size_t k)
{
  size_t extra_runs = MIN (k / STAGE_BINS_PER_EXTRA_RUN, STAGE_MAX_EXTRA_RUNS);
  Covariance sums = sum_around (averages, k, extra_runs, STAGE_RUN_BINS);
  StageVec left = sums.left + STAGE_POWER_FLOOR, right = sums.right + STAGE_POWER_FLOOR;
  StageVec per_power = 1 / (left + right);
  Covariance c = { left * per_power, right * per_power, sums.cross * per_power };
  StageVec determinant = positive (c.left * c.right - c.cross * c.cross);
  float chance_lean = CHANCE_LEAN / (float) (2 * extra_runs + 1);

  return (Evidence){
    .c = c,
    .rest = 0.5f - vec_sqrt (positive (0.25f - determinant)),
    .lean = trusted_lean (c, chance_lean * determinant + TINY),
  };
}

static void
by_coherence (const StageSpectrum *in, StageCovariances averages, StageSteering steering,
    const StageSpectrum *stems, size_t bins)
{
  const StagePanning centred = pan_by_level (vec_splat (1), vec_splat (1), steering.center);
  const float surround_weight = 1 / (steering.ambience_gain * steering.ambience_gain) - 1;

  /* In one loop, each root and quotient would wait for the one before. Short loops overlap them. */
  for (size_t first = 0; first < bins; first += (size_t) BATCH * STAGE_LANES) {
    size_t count = MIN (BATCH, (bins - first) / STAGE_LANES);
    Evidence seen[BATCH];
    Matrix mixed[BATCH], lone[BATCH];
    StageVec gains[BATCH];

    for (size_t v = 0; v < count; v++)
      seen[v] = gather_evidence (averages, first + v * STAGE_LANES);
    for (size_t v = 0; v < count; v++)
      mixed[v] = for_three_sources (seen[v].lean, seen[v].c.cross, centred, steering.ambience_gain);
    for (size_t v = 0; v < count; v++)
      lone[v] = for_one_source (positive (seen[v].c.left - seen[v].rest),
          positive (seen[v].c.right - seen[v].rest), steering);
    for (size_t v = 0; v < count; v++)
      gains[v] = blend (
          &mixed[v], &lone[v], loneness (seen[v].c, seen[v].rest), seen[v].c, surround_weight);
    for (size_t v = 0; v < count; v++)
      apply_matrix (&mixed[v], gains[v], in, stems, first + v * STAGE_LANES);
  }
}

const StageSpectralKernels STAGE_KERNEL_TABLE (stage_spectral_kernels) = {
  .treble_energy = treble_energy,
  .track = track,
  .by_level = by_level,
  .by_filters = by_filters,
  .by_coherence = by_coherence,
};
