#include "dsp/upmix/learned/matrix-survey.h"

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/upmix/engine.h"
#include "dsp/upmix/learned/matrix-detector.h"

/* A recording with this much of the other kind, such as adverts in a film, is left to be followed
 * as it plays. */
#define MOST_CONTRARY_SHARE 0.1

struct StageMatrixSurvey {
  StageSteeringFeatures features;
  StageSteeringBands bands;
  StageMatrixDetector *detector;
  StageStft *stft;
  uint64_t windows, encoded_windows, plain_windows;
};

static void
take_window (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  StageMatrixSurvey *self = data;
  const StageMatrixVerdict *verdict = stage_matrix_detector_verdict (self->detector);
  StageBandCovariances now;

  STAGE_KERNELS (stage_feature_kernels)->gather (in, &self->bands, &now);
  /* DC is no sound. Through a Hann window it is in the first two bins alone. */
  for (size_t band = 0; self->bands.first_bins[band] < 2; band++)
    for (int part = 0; part < STAGE_COVARIANCE_PARTS; part++)
      now.parts[part][band] = 0;
  stage_steering_features_follow (&self->features, &now);
  if (++self->windows < STAGE_HOPS_PER_WINDOW)
    return;
  if (stage_matrix_detector_is_due (self->detector))
    stage_steering_features_describe (&self->features, &now);
  stage_matrix_detector_advance (self->detector, &self->features, &now);
  self->encoded_windows += verdict->encoded;
  self->plain_windows += stage_matrix_belief (verdict->recent) < -STAGE_MATRIX_BELIEVED;
}

StageMatrixSurvey *
stage_matrix_survey_new (unsigned rate_hz)
{
  StageMatrixSurvey *self = STAGE_NEW (StageMatrixSurvey, 1);
  size_t size = stage_fft_fast_size (stage_upmix_defaults.window_ms / 1000 * rate_hz);
  StageFraming framing = { size, size / STAGE_HOPS_PER_WINDOW, 2, 0 };
  double hop_s = (double) framing.hop / rate_hz;

  stage_steering_bands_init (&self->bands, rate_hz, size);
  stage_steering_features_init (&self->features, &self->bands, hop_s);
  self->stft = stage_stft_new (framing, take_window, self);
  self->detector = stage_matrix_detector_new (NULL, &self->bands, hop_s, NULL);
  if (!self->detector)
    g_clear_pointer (&self, stage_matrix_survey_free);
  return self;
}

void
stage_matrix_survey_free (StageMatrixSurvey *self)
{
  if (!self)
    return;
  stage_matrix_detector_free (self->detector);
  stage_stft_free (self->stft);
  stage_steering_bands_clear (&self->bands);
  stage_free (self);
}

void
stage_matrix_survey_listen (StageMatrixSurvey *self, const float *const *in, size_t frames)
{
  stage_stft_process (self->stft, in, NULL, frames);
}

StageMatrixFinding
stage_matrix_survey_result (const StageMatrixSurvey *self)
{
  double belief = stage_matrix_belief (stage_matrix_detector_verdict (self->detector)->all);
  double most_contrary = MOST_CONTRARY_SHARE * (double) self->windows;

  if (belief > STAGE_MATRIX_BELIEVED && (double) self->plain_windows < most_contrary)
    return STAGE_MATRIX_THROUGHOUT;
  if (belief < 0 && (double) self->encoded_windows < most_contrary)
    return STAGE_MATRIX_ABSENT;
  return STAGE_MATRIX_UNCLEAR;
}
