#include "dsp/upmix/separations/coherence-kernels.h"

#include "dsp/upmix/bins.h"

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
  BATCH = 8, /* vectors */
  SHARED_VECTOR_BINS = STAGE_SHARING_BINS * STAGE_LANES,
};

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

  STAGE_UNROLL
  for (size_t away = stride; away <= STAGE_MAX_EXTRA_RUNS * stride; away += stride) {
    if (away > reach * stride)
      break;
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
mix_rows (Row a, StageVec a_gain, Row b, StageVec b_gain)
{
  return (Row){ a.left * a_gain + b.left * b_gain, a.right * a_gain + b.right * b_gain };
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
    StageVec power = power_through (row, c);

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

STAGE_INLINE size_t
extra_runs_at (size_t k)
{
  return MIN (k / STAGE_BINS_PER_EXTRA_RUN, STAGE_MAX_EXTRA_RUNS);
}

STAGE_INLINE Evidence
weigh_evidence (Covariance sums, size_t extra_runs)
{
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

/* In one loop, each root and quotient would wait for the one before. Short loops overlap them. */
STAGE_INLINE void
find_matrices (const Evidence *seen, StageSteering steering, Matrix *matrices, size_t count)
{
  const StagePanning centred = pan_by_level (vec_splat (1), vec_splat (1), steering.center);
  const float surround_weight = 1 / (steering.ambience_gain * steering.ambience_gain) - 1;
  Matrix lone[BATCH];
  StageVec gains[BATCH];

  for (size_t v = 0; v < count; v++)
    matrices[v] =
        for_three_sources (seen[v].lean, seen[v].c.cross, centred, steering.ambience_gain);
  for (size_t v = 0; v < count; v++)
    lone[v] = for_one_source (positive (seen[v].c.left - seen[v].rest),
        positive (seen[v].c.right - seen[v].rest), steering);
  for (size_t v = 0; v < count; v++)
    gains[v] = blend (
        &matrices[v], &lone[v], loneness (seen[v].c, seen[v].rest), seen[v].c, surround_weight);
  for (size_t v = 0; v < count; v++) {
    STAGE_UNROLL
    for (int s = 0; s < STAGE_STEMS; s++)
      matrices[v].stems[s] = scale_row (matrices[v].stems[s], gains[v]);
  }
}

static void
steer_each_bin (const StageSpectrum *in, StageCovariances averages, StageSteering steering,
    const StageSpectrum *stems, size_t first, size_t end)
{
  size_t count = (end - first) / STAGE_LANES;
  Evidence seen[BATCH];
  Matrix matrices[BATCH];

  for (size_t v = 0, k = first; v < count; v++, k += STAGE_LANES)
    seen[v] = weigh_evidence (
        sum_around (averages, k, extra_runs_at (k), STAGE_RUN_BINS), extra_runs_at (k));
  find_matrices (seen, steering, matrices, count);
  for (size_t v = 0; v < count; v++)
    apply_matrix (&matrices[v], in, stems, first + v * STAGE_LANES);
}

/* Within each group of four lanes, lane q is from the q-th vector. */
STAGE_INLINE StageVec
middle_of_each_four (StageVec a, StageVec b, StageVec c, StageVec d)
{
  StageVec low = VEC_SHUFFLE (a, b, STAGE_LANE_EVEN_OF_FOUR),
           high = VEC_SHUFFLE (c, d, STAGE_LANE_EVEN_OF_FOUR);
  return VEC_SHUFFLE (low, high, STAGE_LANE_ODD_OF_FOUR);
}

#define LANE_OF_QUARTER_0(i) ((i) / 4 * 4)
#define LANE_OF_QUARTER_1(i) (LANE_OF_QUARTER_0 (i) + 1)
#define LANE_OF_QUARTER_2(i) (LANE_OF_QUARTER_0 (i) + 2)
#define LANE_OF_QUARTER_3(i) (LANE_OF_QUARTER_0 (i) + 3)

/* The way back: each lane that came from one vector, four times over. */
STAGE_INLINE StageVec
spread (StageVec v, int quarter)
{
  return quarter == 0 ? VEC_SHUFFLE (v, v, LANE_OF_QUARTER_0)
      : quarter == 1  ? VEC_SHUFFLE (v, v, LANE_OF_QUARTER_1)
      : quarter == 2  ? VEC_SHUFFLE (v, v, LANE_OF_QUARTER_2)
                      : VEC_SHUFFLE (v, v, LANE_OF_QUARTER_3);
}

static void
steer_each_four_bins (const StageSpectrum *in, StageCovariances averages, StageSteering steering,
    const StageSpectrum *stems, size_t first, size_t end)
{
  size_t count = 0;
  StageSpectrum own[2 + STAGE_STEMS];
  Evidence seen[BATCH];
  Matrix matrices[BATCH];

  for (size_t k = first; k < end; k += SHARED_VECTOR_BINS) {
    Covariance c[STAGE_SHARING_BINS];

    STAGE_UNROLL
    for (size_t q = 0; q < STAGE_SHARING_BINS; q++)
      c[q] = sum_around (averages, MIN (k + q * STAGE_LANES, end - STAGE_LANES), extra_runs_at (k),
          STAGE_RUN_BINS);
    seen[count++] = weigh_evidence (
        (Covariance){ middle_of_each_four (c[0].left, c[1].left, c[2].left, c[3].left),
            middle_of_each_four (c[0].right, c[1].right, c[2].right, c[3].right),
            middle_of_each_four (c[0].cross, c[1].cross, c[2].cross, c[3].cross) },
        extra_runs_at (k));
  }
  find_matrices (seen, steering, matrices, count);
  /* Copies, which no store can be taken to change. */
  memcpy (own, in, 2 * sizeof *own);
  memcpy (own + 2, stems, STAGE_STEMS * sizeof *own);
  for (size_t v = 0, k = first; v < count; v++) {
    STAGE_UNROLL
    for (int q = 0; q < STAGE_SHARING_BINS; q++, k += STAGE_LANES) {
      Matrix wide;

      STAGE_UNROLL
      for (int s = 0; s < STAGE_STEMS; s++)
        wide.stems[s] =
            (Row){ spread (matrices[v].stems[s].left, q), spread (matrices[v].stems[s].right, q) };
      if (k < end)
        apply_matrix (&wide, own, own + 2, k);
    }
  }
}

static void
by_coherence (const StageSpectrum *in, StageCovariances averages, StageSteering steering,
    const StageSpectrum *stems, size_t bins)
{
  for (size_t first = 0, end; first < bins; first = end) {
    bool shares = first >= STAGE_FIRST_SHARING_BIN;

    end = MIN (first + (size_t) BATCH * (shares ? SHARED_VECTOR_BINS : STAGE_LANES), bins);
    (shares ? steer_each_four_bins : steer_each_bin) (in, averages, steering, stems, first, end);
  }
}

const StageCoherenceKernels STAGE_KERNEL_TABLE (stage_coherence_kernels) = {
  .track = track,
  .by_coherence = by_coherence,
};
