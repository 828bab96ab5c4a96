/* In a whole mix no band has a surround alone, but an encoder leaves traces in all: reverberation
 * leans to opposite phase, and sound that the surrounds share with the fronts is turned the same
 * way at every frequency. A small network reads them. For each window it gives a vote and how much
 * that counts, so that plain dialogue neither adds to the evidence nor wears it out. */
#include "dsp/upmix/learned/matrix-detector.h"

#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/nn/dense.h"
#include "dsp/nn/models.h"
#include "dsp/nn/planes.h"
#include "dsp/upmix/engine.h"

#define MODEL_KIND "matrix"
#define MODEL_VERSION 1

/* As in training. Both times are of votes that count in full. */
#define STRONGEST_VOTE 16.0f
#define PRIOR_S 0.3
#define MEMORY_S 5.0

/* The beliefs at which decoding begins, and at which a verdict of Lt/Rt ends. */
#define FIRST_DECODED 1.0
#define DISBELIEVED 0.5

enum {
  UNITS = 32,
  JUDGE_UNITS = 32,
  OUTPUT_VOTE = 0,
  OUTPUT_WEIGHT,
  OUTPUTS
};

struct StageMatrixDetector {
  _Alignas(64) StageBandPlane traces[UNITS];
  StageGguf *file;
  StagePlaneLayer layers[2];
  StageDense judge, vote;

  double step_s;
  float power_scale;
  unsigned hops_to_vote;
  double silent_s;
  StageMatrixVerdict verdict;
};

StageMatrixDetector *
stage_matrix_detector_new (
    const char *path, const StageSteeringBands *bands, double hop_s, GError **error)
{
  StageMatrixDetector *self = STAGE_NEW (StageMatrixDetector, 1);
  double fft_size = 2.0 * (bands->first_bins[bands->count] - 1);
  const StageGguf *file = self->file = stage_model_open (path, MODEL_KIND, MODEL_VERSION, error);

  self->step_s = STAGE_HOPS_PER_WINDOW * hop_s;
  self->power_scale = (float) (1 / (STAGE_HANN_MEAN_SQUARE * fft_size * fft_size));
  if (file &&
      stage_plane_layer_load (
          &self->layers[0], file, "embed", STAGE_STEERING_FEATURES, UNITS, true, error) &&
      stage_plane_layer_load (&self->layers[1], file, "trace", UNITS, UNITS, true, error) &&
      stage_dense_load (&self->judge, file, "judge", UNITS, JUDGE_UNITS, error) &&
      stage_dense_load (&self->vote, file, "vote", JUDGE_UNITS, OUTPUTS, error))
    return self;
  stage_matrix_detector_free (self);
  return NULL;
}

void
stage_matrix_detector_free (StageMatrixDetector *self)
{
  if (!self)
    return;
  for (size_t i = 0; i < G_N_ELEMENTS (self->layers); i++)
    stage_plane_layer_clear (&self->layers[i]);
  g_clear_pointer (&self->file, stage_gguf_unref);
  stage_free (self);
}

void
stage_matrix_detector_reset (StageMatrixDetector *self)
{
  self->verdict = (StageMatrixVerdict){ 0 };
  self->hops_to_vote = 0;
  self->silent_s = 0;
}

const StageMatrixVerdict *
stage_matrix_detector_verdict (const StageMatrixDetector *self)
{
  return &self->verdict;
}

bool
stage_matrix_detector_is_due (const StageMatrixDetector *self)
{
  return self->hops_to_vote == 0;
}

double
stage_matrix_belief (StageMatrixEvidence evidence)
{
  return evidence.sum / (evidence.seconds + PRIOR_S);
}

static StageMatrixEvidence
hear (StageMatrixDetector *self, const StageSteeringFeatures *features,
    const StageBandCovariances *now)
{
  const float *inputs[STAGE_STEERING_FEATURES];
  StagePooled pooled;
  float units[JUDGE_UNITS], outputs[STAGE_DENSE_PADDING];

  for (int i = 0; i < STAGE_STEERING_FEATURES; i++)
    inputs[i] = features->planes[i];
  stage_plane_layers_run (self->layers, G_N_ELEMENTS (self->layers), (float *) self->traces, inputs,
      STAGE_STEERING_BANDS, NULL);
  STAGE_KERNELS (stage_feature_kernels)
      ->pool ((const StageBandPlane *) self->traces, UNITS, now, &pooled);
  for (int i = 0; i < UNITS; i++)
    pooled.sums[i] /= pooled.weight + STAGE_WEIGHT_FLOOR;
  stage_dense_run_relu (&self->judge, units, pooled.sums, 1);
  stage_dense_run (&self->vote, outputs, units, 1);

  double seconds = self->step_s / (1 + expf (-outputs[OUTPUT_WEIGHT]));
  double sum = seconds * STRONGEST_VOTE * tanhf (outputs[OUTPUT_VOTE] / STRONGEST_VOTE);
  return isfinite (sum) ? (StageMatrixEvidence){ sum, seconds } : (StageMatrixEvidence){ 0 };
}

static float
total (const StageMatrixDetector *self, const StageBandCovariances *now, int part)
{
  float sum = 0;

  for (size_t band = 0; band < STAGE_STEERING_BANDS; band++)
    sum += now->parts[part][band];
  return sum * self->power_scale;
}

void
stage_matrix_detector_advance (StageMatrixDetector *self, const StageSteeringFeatures *features,
    const StageBandCovariances *now)
{
  StageMatrixVerdict *verdict = &self->verdict;
  StageMatrixEvidence *recent = &verdict->recent;

  if (self->hops_to_vote-- > 0)
    return;
  self->hops_to_vote = STAGE_HOPS_PER_WINDOW - 1;

  float power = total (self, now, STAGE_POWER_LEFT) + total (self, now, STAGE_POWER_RIGHT);
  /* Every trace is in the difference between the channels. */
  if (power / 2 - total (self, now, STAGE_CROSS_REAL) > STAGE_QUIETEST_AUDIBLE) {
    StageMatrixEvidence heard = hear (self, features, now);
    double kept = exp (-heard.seconds / MEMORY_S);

    *recent = (StageMatrixEvidence){ kept * recent->sum + heard.sum,
      kept * recent->seconds + heard.seconds };
    verdict->all.sum += heard.sum;
    verdict->all.seconds += heard.seconds;
  }
  self->silent_s = power > STAGE_LOUDEST_SILENCE ? 0 : self->silent_s + self->step_s;
  if (self->silent_s >= STAGE_PROGRAMME_GAP_S)
    *recent = (StageMatrixEvidence){ 0 };

  double mean = stage_matrix_belief (*recent);
  verdict->encoded = mean > (verdict->encoded ? DISBELIEVED : STAGE_MATRIX_BELIEVED);
  verdict->decoding = verdict->encoded
      ? 1
      : (float) CLAMP ((mean - FIRST_DECODED) / (STAGE_MATRIX_BELIEVED - FIRST_DECODED), 0, 1);
}
