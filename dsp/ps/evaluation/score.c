#include "dsp/ps/evaluation/score.h"

#include <float.h>
#include <glib.h>
#include <math.h>

enum {
  FIRST_BASS_BAND = 1,
  BASS_BANDS = 3,
};

static double
weighted_iid (float iid_db)
{
  return STAGE_PS_IID_WEIGHT * CLAMP (iid_db, -STAGE_PS_IID_CLIP_DB, STAGE_PS_IID_CLIP_DB);
}

void
stage_ps_to_vector (const StagePsParameters *image, double vector[STAGE_PS_VECTOR_SIZE])
{
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    vector[b] = weighted_iid (image->iid_db[b]);
    vector[STAGE_PS_BANDS + b] = image->ic[b];
  }
}

void
stage_ps_score_init (StagePsScore *score)
{
  *score = (StagePsScore){ 0 };
  stage_gaussian_init (&score->frames, STAGE_PS_VECTOR_SIZE);
}

void
stage_ps_score_clear (StagePsScore *score)
{
  stage_gaussian_clear (&score->frames);
}

static void
add_steadiness (StagePsScore *score, const StagePsParameters *images, size_t frames)
{
  for (size_t t = STAGE_PS_STEADINESS_LAG_FRAMES; t < frames; t++)
    for (int b = 0; b < STAGE_PS_BANDS; b++) {
      double early = weighted_iid (images[t - STAGE_PS_STEADINESS_LAG_FRAMES].iid_db[b]);
      double late = weighted_iid (images[t].iid_db[b]);

      score->lagged_product += early * late;
      score->early_power += early * early;
      score->late_power += late * late;
    }
}

void
stage_ps_score_add_bass (
    StagePsScore *score, const StagePsParameters *image, const float power[STAGE_PS_BANDS])
{
  double total = DBL_MIN;

  for (int b = 0; b < STAGE_PS_BANDS; b++)
    total += power[b];
  for (int b = FIRST_BASS_BAND; b < FIRST_BASS_BAND + BASS_BANDS; b++) {
    double side_share = (1 - image->ic[b] / cosh (image->iid_db[b] * G_LN10 / 20)) / 2;

    score->bass_side += side_share * power[b] / total;
    score->bass_whole += power[b] / total;
  }
}

void
stage_ps_score_add (StagePsScore *score, unsigned rendition, const StagePsParameters *images,
    const StagePsParameters *truth, size_t frames)
{
  double error = 0;

  for (size_t t = 0; t < frames; t++) {
    double made[STAGE_PS_VECTOR_SIZE], real[STAGE_PS_VECTOR_SIZE];

    stage_ps_to_vector (&images[t], made);
    stage_ps_to_vector (&truth[t], real);
    stage_gaussian_add (&score->frames, made);
    for (int i = 0; i < STAGE_PS_VECTOR_SIZE; i++)
      error += fabs (made[i] - real[i]);
  }
  error /= (double) frames * STAGE_PS_VECTOR_SIZE;
  add_steadiness (score, images, frames);

  if (rendition == 0) {
    score->excerpts++;
    score->first_errors += error;
    score->least_errors += error;
    score->least_error = error;
  } else if (error < score->least_error) {
    score->least_errors -= score->least_error - error;
    score->least_error = error;
  }
}

StagePsFigures
stage_ps_score_figures (const StagePsScore *score, const StagePsScore *truth)
{
  double iid_sum = 0, lagged_power = sqrt (score->early_power * score->late_power);

  for (int b = 0; b < STAGE_PS_BANDS; b++)
    iid_sum += score->frames.sum[b];
  return (StagePsFigures){
    .frechet = stage_gaussian_frechet (&truth->frames, &score->frames),
    .error = score->first_errors / (double) score->excerpts,
    .least_error = score->least_errors / (double) score->excerpts,
    .steadiness = lagged_power > 0 ? score->lagged_product / lagged_power : NAN,
    .lean_db = iid_sum / (STAGE_PS_IID_WEIGHT * STAGE_PS_BANDS * (double) score->frames.count),
    .bass_side_db = 10 * log10 (score->bass_side / score->bass_whole),
  };
}
