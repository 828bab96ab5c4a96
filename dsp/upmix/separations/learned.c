/* separation=learned: a network gives each band a mixing matrix (docs/methods.md). */
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/learned/matrix-detector.h"
#include "dsp/upmix/learned/network.h"
#include "dsp/upmix/separations/separation.h"

/* The cut in the ambience of the deep bass, as a natural logarithm of power. */
#define BASS_ERB 3.6 /* 108 Hz */
#define CUT_PER_ERB 2.0
/* Of L - R against all: 55 dB down. */
#define MONO_SIDE 3e-6f
/* A band that is so much stronger before an onset than when its matrix was held has a new sound. */
#define NEW_SOUND_RISE 3.0f
#define NEW_SOUND_REACH_BANDS 2
#define OPENING_STEP_EXCESS 2.0f
#define POWER_FLOOR 1e-30f

typedef struct {
  StageSeparation base;
  _Alignas(64) StageBandMatrices newest;
  StageSteeringFeatures features;
  StageBandMatrices held, early;
  StageBandCovariances covariances, held_covariances, early_covariances;
  bool has_newest, has_held;
  float opening_power; /* of the last window that was not yet full */

  const StageFeatureKernels *feature_kernels;
  const StageSteeringKernels *kernels;
  StageSteeringBands bands;
  StageSteeringNetwork *network;
  StageMatrixDetector *detector;
  StageUpmixMatrix matrix;
  bool has_surrounds;
  StageBandPlane bass_cuts;
} Learned;

static void
destroy (StageSeparation *base)
{
  Learned *self = (Learned *) base;

  stage_matrix_detector_free (self->detector);
  stage_steering_network_free (self->network);
  stage_steering_bands_clear (&self->bands);
  stage_free (self);
}

static StageSeparation *
create (const StageFormat *format, StageFraming framing, const StageUpmixSettings *settings,
    GError **error)
{
  Learned *self = STAGE_NEW (Learned, 1);
  double hop_s = (double) framing.hop / format->rate_hz;

  self->feature_kernels = STAGE_KERNELS (stage_feature_kernels);
  self->kernels = STAGE_KERNELS (stage_steering_kernels);
  self->has_surrounds = format->out.mask & STAGE_SURROUNDS;
  stage_steering_bands_init (&self->bands, format->rate_hz, framing.size);
  for (size_t band = 0; band < self->bands.count; band++)
    self->bass_cuts[band] =
        (float) (CUT_PER_ERB * MAX (BASS_ERB - stage_steering_band_erb (&self->bands, band), 0));
  stage_steering_features_init (&self->features, &self->bands, hop_s);
  self->network = stage_steering_network_new (settings->model_path, hop_s, error);
  if (self->network)
    self->detector = stage_matrix_detector_new (NULL, &self->bands, hop_s, error);
  if (self->detector)
    return &self->base;
  destroy (&self->base);
  return NULL;
}

/* Returns how far the input is decoded, from 0 to 1. */
static float
judge_matrix (Learned *self)
{
  const StageMatrixVerdict *verdict = stage_matrix_detector_verdict (self->detector);
  bool detects = self->matrix == STAGE_UPMIX_MATRIX_AUTO;

  self->base.matrixed = detects ? verdict->encoded : self->matrix == STAGE_UPMIX_MATRIX_ON;
  if (!self->has_surrounds)
    return 0;
  return detects ? verdict->decoding : (float) self->base.matrixed;
}

static void
forget_audio (Learned *self)
{
  stage_steering_features_reset (&self->features);
  stage_steering_network_reset (self->network);
}

static void
configure (StageSeparation *base, const StageUpmixSettings *settings)
{
  ((Learned *) base)->matrix = settings->matrix;
  judge_matrix ((Learned *) base);
}

static void
reset (StageSeparation *base, bool same_programme)
{
  Learned *self = (Learned *) base;

  forget_audio (self);
  if (!same_programme)
    stage_matrix_detector_reset (self->detector);
  self->has_newest = self->has_held = false;
  judge_matrix (self);
}

static void
hold (StageSeparation *base)
{
  Learned *self = (Learned *) base;

  self->held = self->newest;
  self->held_covariances = self->covariances;
  self->has_held = self->has_newest;
}

static void
keep_bass_in_front (const Learned *self, StageBandPlane *logits)
{
  for (int share = STAGE_SHARE_AMBIENCE_LEFT; share <= STAGE_SHARE_AMBIENCE_RIGHT; share++)
    STAGE_KERNELS (stage_basic_kernels)
        ->mix (logits[share], logits[share], 1, self->bass_cuts, -1, STAGE_STEERING_BANDS);
}

static float
power_between (const StageBandCovariances *covariances, int first, int end)
{
  float power = 0;

  for (int band = MAX (first, 0); band < MIN (end, STAGE_STEERING_BANDS); band++)
    power +=
        covariances->parts[STAGE_POWER_LEFT][band] + covariances->parts[STAGE_POWER_RIGHT][band];
  return power;
}

/* Where both channels are the same, there is no mix to judge: all is the middle, and `center` alone
 * says where that goes. */
static void
leave_mono_to_center (const Learned *self, StageBandPlane *logits)
{
  const StageBandCovariances *now = &self->covariances;
  float power = power_between (now, 0, STAGE_STEERING_BANDS), side = 0;

  for (int band = 0; band < STAGE_STEERING_BANDS; band++)
    side += now->parts[STAGE_POWER_LEFT][band] + now->parts[STAGE_POWER_RIGHT][band] -
        2 * now->parts[STAGE_CROSS_REAL][band];
  side = fabsf (side) + POWER_FLOOR;
  float stereo = side / (side + MONO_SIDE * power), cut = logf (stereo + MONO_SIDE);

  for (int band = 0; band < STAGE_STEERING_BANDS; band++) {
    logits[STAGE_OUTPUT_CENTERING][band] *= stereo;
    logits[STAGE_SHARE_LEFT][band] += cut;
    logits[STAGE_SHARE_RIGHT][band] += cut;
  }
}

static void
advance (StageSeparation *base, StageWindow window, StageSteering steering)
{
  Learned *self = (Learned *) base;
  StageBandPlane speech;

  if (window.silent)
    memset (&self->covariances, 0, sizeof self->covariances);
  else
    self->feature_kernels->gather (window.in, &self->bands, &self->covariances);
  /* Until a window is full, DC is not known, and starts with a step that is best forgotten. */
  if (!window.full) {
    self->opening_power = power_between (&self->covariances, 0, STAGE_STEERING_BANDS);
  } else if (self->opening_power > 0) {
    if (self->opening_power >
        OPENING_STEP_EXCESS * power_between (&self->covariances, 0, STAGE_STEERING_BANDS))
      forget_audio (self);
    self->opening_power = 0;
  }
  stage_steering_features_follow (&self->features, &self->covariances);
  if (!window.silent)
    stage_steering_features_describe (&self->features, &self->covariances);
  if (window.full)
    stage_matrix_detector_advance (self->detector, &self->features, &self->covariances);
  float decoding = judge_matrix (self);
  base->stems = decoding > 0 ? STAGE_ALL_STEMS : STAGE_STEMS;
  /* Matrices for silence would count for nothing at the next onset. */
  self->has_newest = !window.silent;
  if (window.silent) {
    stage_steering_network_pass_silence (self->network);
    return;
  }

  StageSteeringHints hints = { decoding, window.anchor, window.anchor > 0 ? speech : NULL };
  if (hints.speech)
    self->feature_kernels->gather_shares (window.in, window.speech, &self->bands, speech);

  StageBandPlane *outputs =
      stage_steering_network_run (self->network, &self->features, &self->covariances, hints);
  keep_bass_in_front (self, outputs);
  leave_mono_to_center (self, outputs);
  self->kernels->solve (
      (const StageBandPlane *) outputs, &self->covariances, steering, decoding, &self->newest);
}

static float
power_around (const StageBandCovariances *covariances, int band)
{
  return POWER_FLOOR +
      power_between (covariances, band - NEW_SOUND_REACH_BANDS, band + NEW_SOUND_REACH_BANDS + 1);
}

/* The held matrices know nothing of the onset, but they are old. The newest are better for a band
 * that the onset adds little to, or in which a sound began earlier, as a voice's bass does. */
static void
find_early_matrices (Learned *self, const StageSpectrum *in)
{
  _Alignas(64) StageBandPlane of_newest;

  self->feature_kernels->gather (in, &self->bands, &self->early_covariances);
  for (int band = 0; band < STAGE_STEERING_BANDS; band++) {
    float early = power_around (&self->early_covariances, band);
    float share = MIN (early / power_around (&self->covariances, band), 1);
    float risen = 1 - NEW_SOUND_RISE * power_around (&self->held_covariances, band) / early;

    of_newest[band] = MAX (share, risen);
  }
  for (int s = 0; s < STAGE_ALL_STEMS; s++) {
    for (int c = 0; c < 2; c++) {
      const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
      const float *held = self->held.gains[s][c];
      _Alignas(64) StageBandPlane change;

      basic->mix (change, self->newest.gains[s][c], 1, held, -1, STAGE_STEERING_BANDS);
      memcpy (self->early.gains[s][c], held, sizeof change);
      basic->multiply_add (self->early.gains[s][c], change, of_newest, STAGE_STEERING_BANDS);
    }
  }
}

static void
mix (StageSeparation *base, bool early, const StageSpectrum *in, StageSteering steering,
    const StageSpectrum *stems)
{
  Learned *self = (Learned *) base;
  const bool holds = early && self->has_held;

  if (holds)
    find_early_matrices (self, in);
  self->kernels->mix (in, &self->bands, holds ? &self->early : &self->newest, stems, base->stems);
}

const StageSeparationClass stage_separation_learned = {
  .most_stems = STAGE_ALL_STEMS,
  .yields_to_stronger_onsets = true,
  .create = create,
  .mix = mix,
  .free = destroy,
  .configure = configure,
  .reset = reset,
  .hold = hold,
  .advance = advance,
};
