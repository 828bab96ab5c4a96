/* The measures of `soundstage evaluate`, against closed forms. */
#include <glib.h>
#include <math.h>

#include "dsp/blocks/random.h"
#include "dsp/ps/evaluation/score.h"

/* Four points with exactly this mean and these deviations along axes turned by `angle`. */
static StageGaussian
ellipse (double mean, double major, double minor, double angle)
{
  StageGaussian pool;

  stage_gaussian_init (&pool, 2);
  for (int corner = 0; corner < 4; corner++) {
    double u = corner & 1 ? major : -major, v = corner & 2 ? minor : -minor;
    stage_gaussian_add (&pool,
        (double[]){ mean + u * cos (angle) - v * sin (angle), u * sin (angle) + v * cos (angle) });
  }
  return pool;
}

/* For a 2 by 2 matrix, the trace of the root is sqrt (trace + 2 sqrt (determinant)). */
static void
test_frechet (void)
{
  const double turn = 0.7;
  StageGaussian a = ellipse (0, 3, 1, 0.2), b = ellipse (2, 2, 0.5, 0.2 + turn);
  StageGaussian point = ellipse (1, 0, 0, 0);
  double product_trace =
      (9 * 4 + 1 * 0.25) * pow (cos (turn), 2) + (9 * 0.25 + 1 * 4) * pow (sin (turn), 2);
  double expected = 4 + 10 + 4.25 - 2 * sqrt (product_trace + 2 * (3 * 1 * 2 * 0.5));

  g_assert_cmpfloat_with_epsilon (stage_gaussian_frechet (&a, &b), expected, 1e-9);
  g_assert_cmpfloat_with_epsilon (stage_gaussian_frechet (&b, &a), expected, 1e-9);
  g_assert_cmpfloat_with_epsilon (stage_gaussian_frechet (&a, &a), 0, 1e-9);
  g_assert_cmpfloat_with_epsilon (stage_gaussian_frechet (&a, &point), 1 + 10, 1e-9);
  stage_gaussian_clear (&a);
  stage_gaussian_clear (&b);
  stage_gaussian_clear (&point);
}

static void
test_regression (void)
{
  StageRandom random = stage_random_seeded (1);
  StageGaussian pool;

  stage_gaussian_init (&pool, 4);
  for (int i = 0; i < 50; i++) {
    double x = stage_random_gaussian (&random), y = x + stage_random_gaussian (&random);
    stage_gaussian_add (&pool, (double[]){ x, y, 7, 2 * x - 3 * y + 5 });
  }

  g_autofree double *row = stage_gaussian_regress (&pool, 3);
  const double expected[] = { 2, -3, 0, 5 };
  for (size_t i = 0; i < G_N_ELEMENTS (expected); i++)
    g_assert_cmpfloat_with_epsilon (row[i], expected[i], 1e-6);
  stage_gaussian_clear (&pool);
}

enum {
  FRAMES = 7 * STAGE_PS_STEADINESS_LAG_FRAMES
};

/* Every band's IID swings about `mean_db` once in six seconds. */
static StagePsParameters *
swinging_images (float mean_db, float swing_db, float ic)
{
  StagePsParameters *images = g_new (StagePsParameters, FRAMES);

  for (int t = 0; t < FRAMES; t++)
    for (int b = 0; b < STAGE_PS_BANDS; b++) {
      images[t].iid_db[b] =
          mean_db + swing_db * (float) sin (2 * G_PI * t / (6 * STAGE_PS_STEADINESS_LAG_FRAMES));
      images[t].ic[b] = ic;
    }
  return images;
}

static void
test_errors (void)
{
  g_autofree StagePsParameters *truth = swinging_images (0, 0, 1);
  g_autofree StagePsParameters *far = swinging_images (40, 0, 0.5f);
  g_autofree StagePsParameters *near = swinging_images (-2, 0, 1);
  const double far_error = (0.15 * 20 + 0.5) / 2, near_error = 0.15 * 2 / 2;
  StagePsScore score;

  stage_ps_score_init (&score);
  stage_ps_score_add (&score, 0, far, truth, FRAMES);
  stage_ps_score_add (&score, 1, near, truth, FRAMES);
  stage_ps_score_add (&score, 2, far, truth, FRAMES);
  stage_ps_score_add (&score, 0, far, truth, FRAMES);

  StagePsFigures figures = stage_ps_score_figures (&score, &score);
  g_assert_cmpfloat_with_epsilon (figures.error, far_error, 1e-6);
  g_assert_cmpfloat_with_epsilon (figures.least_error, (near_error + far_error) / 2, 1e-6);
  g_assert_cmpfloat_with_epsilon (figures.lean_db, (3 * 20 - 2) / 4.0, 1e-5);
  stage_ps_score_clear (&score);
}

static void
test_steadiness (void)
{
  g_autofree StagePsParameters *images = swinging_images (0, 10, 1);
  StagePsScore score;

  stage_ps_score_init (&score);
  stage_ps_score_add (&score, 0, images, images, FRAMES);
  g_assert_cmpfloat_with_epsilon (
      stage_ps_score_figures (&score, &score).steadiness, cos (2 * G_PI / 6), 1e-5);
  stage_ps_score_clear (&score);
}

/* Uncorrelated sides have half of their power in the side signal, and centred ones none. */
static void
test_bass_counts_by_its_share (void)
{
  const StagePsParameters diffuse = { 0 }, centred = stage_ps_centred ();
  StagePsScore score;

  stage_ps_score_init (&score);
  stage_ps_score_add (&score, 0, &diffuse, &diffuse, 1);
  stage_ps_score_add_bass (&score, &diffuse, (float[STAGE_PS_BANDS]){ [2] = 10, [20] = 30 });
  stage_ps_score_add_bass (&score, &centred, (float[STAGE_PS_BANDS]){ [2] = 1 });
  g_assert_cmpfloat_with_epsilon (stage_ps_score_figures (&score, &score).bass_side_db, -10, 1e-5);
  stage_ps_score_clear (&score);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ps-measures/frechet", test_frechet);
  g_test_add_func ("/ps-measures/regression", test_regression);
  g_test_add_func ("/ps-measures/errors", test_errors);
  g_test_add_func ("/ps-measures/steadiness", test_steadiness);
  g_test_add_func ("/ps-measures/bass", test_bass_counts_by_its_share);
  return g_test_run ();
}
