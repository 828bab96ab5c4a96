/* The spectral engine's kernels against plain twins, and its search for onsets. */
#include <complex.h>

#include "dsp/upmix/onsets.h"
#include "dsp/upmix/separations/coherence-kernels.h"
#include "dsp/upmix/separations/paper-kernels.h"
#include "dsp/upmix/spectral-kernels.h"
#include "tests/support/audio.h"
#include "tests/support/twin.h"

enum {
  BINS = 720, /* past the last widening, and no whole number of batches */
  MARGIN = STAGE_COVARIANCE_MARGIN,
};

#define KERNELS(table, data) STAGE_KERNELS_FOR (stage_##table##_kernels, twin_isa (data))

typedef struct {
  float samples[2 + STAGE_STEMS][2][BINS], padded[2][3][MARGIN + BINS + MARGIN];
  StageSpectrum in[2], stems[STAGE_STEMS];
  StageCovariances averages, scratch;
} Work;

static const StageSteering steerings[] = { { 1, 0.64f }, { 0.4f, 0.54f }, { 0, 1 } };

/* With random input spectra. */
static Work *
work_new (void)
{
  Work *work = g_new0 (Work, 1);

  twin_fill ((float *) work->samples, (size_t) 4 * BINS, -1, 1, 1);
  for (int s = 0; s < 2 + STAGE_STEMS; s++)
    *(s < 2 ? &work->in[s] : &work->stems[s - 2]) =
        (StageSpectrum){ work->samples[s][0], work->samples[s][1] };
  for (int i = 0; i < 2; i++)
    *(i ? &work->scratch : &work->averages) = (StageCovariances){ work->padded[i][0] + MARGIN,
      work->padded[i][1] + MARGIN, work->padded[i][2] + MARGIN };
  return work;
}

typedef struct {
  double left, right, cross;
} Covariance;

typedef struct {
  double gains[STAGE_STEMS][2];
} Matrix;

static void
add_covariance (Covariance *sum, const StageSpectrum *in, int k)
{
  sum->left += in[0].re[k] * in[0].re[k] + in[0].im[k] * in[0].im[k];
  sum->right += in[1].re[k] * in[1].re[k] + in[1].im[k] * in[1].im[k];
  sum->cross += in[0].re[k] * in[1].re[k] + in[0].im[k] * in[1].im[k];
}

static void
assert_stems (const Work *work, int k, const Matrix *matrix, double tolerance)
{
  for (int s = 0; s < STAGE_STEMS; s++) {
    const double *gains = matrix->gains[s];
    float actual[] = { work->stems[s].re[k], work->stems[s].im[k] };
    float expected[] = { (float) (gains[0] * work->in[0].re[k] + gains[1] * work->in[1].re[k]),
      (float) (gains[0] * work->in[0].im[k] + gains[1] * work->in[1].im[k]) };
    twin_assert_close (actual, expected, 2, tolerance);
  }
}

static void
test_treble_energy (gconstpointer data)
{
  enum {
    BLOCKS = 13
  };
  float samples[2][1 + BLOCKS * STAGE_BLOCK_FRAMES], expected[BLOCKS] = { 0 }, actual[16];

  twin_fill ((float *) samples, sizeof samples / sizeof (float), -1, 1, 2);
  for (int c = 0; c < 2; c++)
    for (int i = 0; i < BLOCKS * STAGE_BLOCK_FRAMES; i++)
      expected[i / STAGE_BLOCK_FRAMES] += powf (samples[c][i + 1] - samples[c][i], 2);
  KERNELS (spectral, data)->treble_energies (actual, samples[0] + 1, samples[1] + 1, BLOCKS);
  twin_assert_close (actual, expected, BLOCKS, 1e-5);
}

static void
test_track (gconstpointer data)
{
  g_autofree Work *work = work_new ();

  /* Some of the past is far above the present, and some is not. */
  twin_fill (work->averages.left, BINS, 0, 30, 3);
  twin_fill (work->averages.right, BINS, 0, 30, 4);
  twin_fill (work->averages.cross, BINS, -1, 1, 5);
  g_autofree Work *before = g_memdup2 (work, sizeof *work);
  KERNELS (coherence, data)->track (work->in, 0.2f, work->scratch, work->averages, BINS);

  for (int k = 0; k < BINS; k++) {
    Covariance now = { 0 };
    Covariance past = { before->padded[0][0][MARGIN + k], before->padded[0][1][MARGIN + k],
      before->padded[0][2][MARGIN + k] };

    for (int near = MAX (k - 2, 0); near <= MIN (k + 2, BINS - 1); near++)
      add_covariance (&now, work->in, near);
    double kept = 0.8 * pow (MIN (1, 3 * (now.left + now.right) / (past.left + past.right)), 2);
    twin_assert_close (
        (float[]){ work->averages.left[k], work->averages.right[k], work->averages.cross[k] },
        (float[]){ (float) (kept * past.left + (1 - kept) * now.left),
            (float) (kept * past.right + (1 - kept) * now.right),
            (float) (kept * past.cross + (1 - kept) * now.cross) },
        3, 1e-5);
  }
}

/* Eq. 22 and 23 with the filters of Eq. 24, and VBAP by the tangent law. */
static Matrix
twin_one_source (double left_power, double right_power, StageSteering steering)
{
  double pan = atan2 (sqrt (right_power), sqrt (left_power)), sum = cos (pan) + sin (pan);
  double angle = asin (tan (pan - G_PI / 4) / 2), phantom = 1 - steering.center;
  double middle = steering.center * (cos (angle) - fabs (sin (angle)) / tan (G_PI / 6));
  double left = phantom * cos (pan) + steering.center * MAX (-2 * sin (angle), 0);
  double right = phantom * sin (pan) + steering.center * MAX (2 * sin (angle), 0);
  double direct = 1 / sum / sqrt (left * left + right * right + middle * middle);
  Matrix matrix;

  for (int c = 0; c < 2; c++) {
    double ambience = steering.ambience_gain * (c == 0 ? sin (pan) : -cos (pan)) / sum;
    matrix.gains[STAGE_STEM_LEFT][c] = left * direct + ambience;
    matrix.gains[STAGE_STEM_RIGHT][c] = right * direct - ambience;
    matrix.gains[STAGE_STEM_CENTER][c] = middle * direct;
    matrix.gains[STAGE_STEM_AMBIENCE_LEFT][c] = ambience;
    matrix.gains[STAGE_STEM_AMBIENCE_RIGHT][c] = -ambience;
  }
  return matrix;
}

static void
test_by_level (gconstpointer data)
{
  g_autofree Work *work = work_new ();

  for (size_t i = 0; i < G_N_ELEMENTS (steerings); i++) {
    KERNELS (paper, data)->by_level (work->in, steerings[i], work->stems, BINS);
    for (int k = 0; k < BINS; k++) {
      Covariance c = { 0 };
      add_covariance (&c, work->in, k);
      Matrix matrix = twin_one_source (c.left, c.right, steerings[i]);
      assert_stems (work, k, &matrix, 1e-5);
    }
  }
}

/* Solves Eq. 9 and 10 by Cramer's rule. */
static void
test_by_filters (gconstpointer data)
{
  g_autofree Work *work = work_new ();
  const StageSteering steering = steerings[1];
  float left_gains[BINS], right_gains[BINS];

  twin_fill (left_gains, BINS, 0.5, 0.9, 6);
  twin_fill (right_gains, BINS, 0.5, 0.9, 7);
  KERNELS (paper, data)
      ->by_filters (
          work->in, (StageSpectrum){ left_gains, right_gains }, steering, work->stems, BINS);

  for (int k = 0; k < BINS; k++) {
    double complex l = work->in[0].re[k] + I * work->in[0].im[k];
    double complex r = work->in[1].re[k] + I * work->in[1].im[k];
    double level = hypot (cabs (l), cabs (r)), g_left = cabs (l) / level;
    double g_right = cabs (r) / level;
    double complex h_left = left_gains[k], h_right = I * right_gains[k];
    double complex determinant = g_left * h_right - g_right * h_left;
    double complex direct = (l * h_right - r * h_left) / determinant;
    double complex ambience = (g_left * r - g_right * l) / determinant;
    Matrix panned =
        twin_one_source (g_left * g_left, g_right * g_right, (StageSteering){ steering.center, 0 });
    const double complex filters[STAGE_STEMS] = { [STAGE_STEM_LEFT] = h_left,
      [STAGE_STEM_RIGHT] = h_right,
      [STAGE_STEM_AMBIENCE_LEFT] = h_left,
      [STAGE_STEM_AMBIENCE_RIGHT] = h_right };

    for (int s = 0; s < STAGE_STEMS; s++) {
      double complex stem = panned.gains[s][0] * (g_left + g_right) * direct +
          steering.ambience_gain * filters[s] * ambience;
      stem *= level / hypot (cabs (direct), cabs (ambience));
      twin_assert_close ((float[]){ work->stems[s].re[k], work->stems[s].im[k] },
          (float[]){ (float) creal (stem), (float) cimag (stem) }, 2, 1e-5);
    }
  }
}

static Matrix
twin_three_sources (double lean, double cross, StageSteering steering)
{
  double weaker = 0.5 - fabs (lean), common = CLAMP (0.55 * cross + 0.45 * weaker, 0, weaker);
  double own[] = { 0.5 + lean - common + 1e-6, 0.5 - lean - common + 1e-6 };
  double spread = hypotf (steering.center, 1 - steering.center), share = steering.ambience_gain;
  Matrix matrix;

  for (int c = 0; c < 2; c++) {
    /* Each channel counts by the inverse of what disturbs it. */
    double middle = common / own[c] / (1 + common / own[0] + common / own[1]);

    matrix.gains[STAGE_STEM_CENTER][c] = G_SQRT2 * middle * steering.center / spread;
    for (int side = 0; side < 2; side++) {
      double rest = (side == c) - middle, diffuse = 0.85 * (weaker - common) / own[side];
      matrix.gains[STAGE_STEM_AMBIENCE_LEFT + side][c] = share * diffuse * rest;
      matrix.gains[STAGE_STEM_LEFT + side][c] = middle * (1 - steering.center) / spread +
          rest * sqrt (1 - (1 - share * share) * diffuse * diffuse);
    }
  }
  return matrix;
}

static Matrix
twin_by_coherence (Covariance c, int runs, StageSteering steering)
{
  double power = c.left + c.right, loudness = 0;
  c = (Covariance){ c.left / power, c.right / power, c.cross / power };
  double lean = (c.left - c.right) / 2, rest = 0.5 - hypot (lean, c.cross);
  double chance = 0.16 / runs * rest * (1 - rest) + 1e-6;
  double lone = CLAMP ((c.cross - MIN (c.left, c.right)) / (rest + 1e-6) - 0.3, 0, 1);
  Matrix one = twin_one_source (MAX (c.left - rest, 0), MAX (c.right - rest, 0), steering);
  Matrix matrix =
      twin_three_sources (pow (lean, 5) / (pow (lean, 4) + chance * chance), c.cross, steering);

  for (int s = 0; s < STAGE_STEMS; s++) {
    double *gains = matrix.gains[s];
    for (int i = 0; i < 2; i++)
      gains[i] += lone * (one.gains[s][i] - gains[i]);
    loudness += (s <= STAGE_STEM_CENTER ? 1 : pow (steering.ambience_gain, -2) - 1) *
        (gains[0] * gains[0] * c.left + gains[1] * gains[1] * c.right +
            2 * gains[0] * gains[1] * c.cross);
  }
  for (int s = 0; s < STAGE_STEMS; s++)
    for (int i = 0; i < 2; i++)
      matrix.gains[s][i] /= sqrt (loudness);
  return matrix;
}

static void
test_by_coherence (gconstpointer data)
{
  g_autofree Work *work = work_new ();
  const StageCovariances averages = work->averages;

  /* Slow sweeps of balance and correlation, which outlast the sums over neighbours. */
  for (int k = 0; k < BINS; k++) {
    averages.left[k] = 1.02f + sinf ((float) k / 11);
    averages.right[k] = 1.02f + cosf ((float) k / 17);
    averages.cross[k] = sqrtf (averages.left[k] * averages.right[k]) *
        (0.98f - 1.9f * powf (sinf ((float) k / 29), 4));
  }
  for (size_t i = 0; i < G_N_ELEMENTS (steerings); i++) {
    KERNELS (coherence, data)->by_coherence (work->in, averages, steerings[i], work->stems, BINS);
    for (int k = 0; k < BINS; k++) {
      int reach = MIN (k / 128, 4), middle = k < 256 ? k : k / 4 * 4 + 2;
      Covariance c = { 0 };

      for (int near = middle - 5 * reach; near <= middle + 5 * reach; near += 5)
        c = (Covariance){ c.left + averages.left[near], c.right + averages.right[near],
          c.cross + averages.cross[near] };
      Matrix matrix = twin_by_coherence (c, 2 * reach + 1, steerings[i]);
      assert_stems (work, k, &matrix, 2e-4);
    }
  }
}

static double complex
stem_at (const Work *work, int stem, int k)
{
  return work->samples[2 + stem][0][k] + I * work->samples[2 + stem][1][k];
}

static void
test_steer_voice (gconstpointer data)
{
  static const StageVoiceSteering settings[] = { { 1, 1, 1, 0 }, { 0, 2, 1, 1 },
    { 0.5f, 0.1f, 0, 0.3f } };
  g_autofree Work *work = work_new ();
  float speech[BINS];

  twin_fill (speech, BINS, 0, 1, 8);
  for (size_t i = 0; i < G_N_ELEMENTS (settings); i++) {
    twin_fill ((float *) work->samples, sizeof work->samples / sizeof (float), -1, 1, i);
    g_autofree Work *before = g_memdup2 (work, sizeof *work);
    KERNELS (spectral, data)->steer_voice (speech, settings[i], work->stems, BINS);

    for (int k = 0; k < BINS; k++) {
      double complex l = stem_at (before, STAGE_STEM_LEFT, k);
      double complex r = stem_at (before, STAGE_STEM_RIGHT, k), mid = (l + r) / G_SQRT2;
      double complex center = stem_at (before, STAGE_STEM_CENTER, k);
      double complex moved = settings[i].anchor * speech[k] * mid;
      double make_up =
          hypot (cabs (mid), cabs (center)) / hypot (cabs (mid - moved), cabs (center + moved));
      double rest = settings[i].rest_gain, added = (settings[i].speech_gain - rest) * speech[k];
      double gain = MIN (make_up, G_SQRT2) * (rest + added);
      double complex side = (rest + settings[i].aside * added) * (l - r) / 2;
      const double complex expected[] = {
        [STAGE_STEM_LEFT] = gain * (mid - moved) / G_SQRT2 + side,
        [STAGE_STEM_RIGHT] = gain * (mid - moved) / G_SQRT2 - side,
        [STAGE_STEM_CENTER] = gain * (center + moved),
      };

      for (int s = 0; s <= STAGE_STEM_CENTER; s++)
        g_assert_cmpfloat (cabs (stem_at (work, s, k) - expected[s]), <, 1e-5);
    }
  }
}

/* A step of 20 dB in steady noise is found once, within a millisecond, at any rate. */
static void
test_onsets (void)
{
  static const unsigned rates_hz[] = { 8000, 48000, 384000 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates_hz); r++) {
    size_t size = stage_fft_fast_size (0.085 * rates_hz[r]), hop = size / 4;
    size_t step_at = 6 * size + 80;
    g_autoptr (Audio) in = audio_white (rates_hz[r], 2, 12 * size, 0.01, r);
    StageOnsets onsets;
    int found = 0;

    for (int c = 0; c < 2; c++)
      for (size_t i = step_at; i < in->frames; i++)
        in->planes[c][i] *= 10;
    stage_onsets_init (&onsets, rates_hz[r], size, r % 2);
    for (size_t at = 0; at + size <= in->frames; at += hop) {
      const float *window[] = { in->planes[0] + at, in->planes[1] + at };
      /* The start of the noise is an onset too. */
      if (stage_onsets_advance (&onsets, window, hop) && at > 0) {
        g_assert_cmpfloat_with_epsilon (
            (double) (at + stage_onsets_place (&onsets)), (double) step_at, rates_hz[r] / 1000.0);
        found++;
      }
    }
    g_assert_cmpint (found, ==, 1);
    g_assert_cmpuint (stage_onsets_place (&onsets), ==, 0);
  }
}

/* Two steps of 20 dB, 15 ms apart. */
static void
test_stronger_onset (void)
{
  enum {
    SIZE = 4096,
    FIRST = 6 * SIZE - 1500,
    SECOND = FIRST + 720
  };
  g_autoptr (Audio) in = audio_white (48000, 2, (size_t) 6 * SIZE, 0.001, 1);

  for (int c = 0; c < 2; c++)
    for (size_t i = FIRST; i < in->frames; i++)
      in->planes[c][i] *= i < SECOND ? 10 : 100;
  for (int yields = 0; yields < 2; yields++) {
    StageOnsets onsets;

    stage_onsets_init (&onsets, 48000, SIZE, yields);
    for (size_t at = 0; at + SIZE <= in->frames; at += SIZE / 4)
      stage_onsets_advance (
          &onsets, (const float *[]){ in->planes[0] + at, in->planes[1] + at }, SIZE / 4);
    g_assert_cmpfloat_with_epsilon (
        (double) (in->frames - onsets.age_frames), yields ? SECOND : FIRST, 48);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/upmix/spectral/treble-energy", test_treble_energy);
  twin_add ("/upmix/spectral/track", test_track);
  twin_add ("/upmix/spectral/by-level", test_by_level);
  twin_add ("/upmix/spectral/by-filters", test_by_filters);
  twin_add ("/upmix/spectral/by-coherence", test_by_coherence);
  twin_add ("/upmix/spectral/steer-voice", test_steer_voice);
  g_test_add_func ("/upmix/spectral/onsets", test_onsets);
  g_test_add_func ("/upmix/spectral/stronger-onset", test_stronger_onset);
  return g_test_run ();
}
