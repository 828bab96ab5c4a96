/* separation=learned: a network gives each band a mixing matrix (docs/steering.md). */
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/learned/matrix-detector.h"
#include "dsp/upmix/learned/network.h"
#include "dsp/upmix/separations/separation.h"

/* Cuts in the ambience, and a front speaker's lead over it, as natural logarithms of power. */
#define BASS_ERB 3.6 /* 108 Hz */
#define CUT_PER_ERB 2.0
#define HARMLESS_LEAD 2.3f
#define DEEPEST_CUT 3.5f
/* A band that is so much stronger before an onset than when its matrix was held has a new sound. */
#define NEW_SOUND_RISE 3.0f
#define NEW_SOUND_REACH_BANDS 2
#define OPENING_STEP_EXCESS 2.0f
#define POWER_FLOOR 1e-30f

typedef struct {
  StageSeparation base;
  _Alignas(64) StageBandMatrices newest;
  StageBandMatrices held, early;
  StageBandCovariances covariances, held_covariances, early_covariances;
  bool has_newest, has_held;
  float opening_power; /* of the last window that was not yet full */

  const StageSteeringKernels *kernels;
  StageSteeringBands bands;
  StageSteeringNetwork *network;
  StageMatrixDetector detector;
  StageUpmixMatrix matrix;
  bool has_surrounds;
  StageBandPlane bass_cuts;
} Learned;

static void
destroy (StageSeparation *base)
{
  Learned *self = (Learned *) base;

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

  self->kernels = STAGE_KERNELS (stage_steering_kernels);
  self->has_surrounds = format->out.mask & STAGE_SURROUNDS;
  stage_steering_bands_init (&self->bands, format->rate_hz, framing.size);
  for (size_t band = 0; band < self->bands.count; band++)
    self->bass_cuts[band] =
        (float) (CUT_PER_ERB * MAX (BASS_ERB - stage_steering_band_erb (&self->bands, band), 0));
  stage_matrix_detector_init (&self->detector, &self->bands, hop_s);
  self->network = stage_steering_network_new (settings->model_path, &self->bands, hop_s, error);
  if (self->network)
    return &self->base;
  destroy (&self->base);
  return NULL;
}

static void
judge_matrix (Learned *self)
{
  self->base.matrixed = self->matrix == STAGE_UPMIX_MATRIX_AUTO
      ? self->detector.encoded
      : self->matrix == STAGE_UPMIX_MATRIX_ON;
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

  stage_steering_network_reset (self->network);
  (same_programme ? stage_matrix_detector_skip : stage_matrix_detector_reset) (&self->detector);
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

/* The network gives the surrounds all the power that the ambience has. But in the deep bass, and
 * under a strong source, what it finds for them is partly that source or a codec's noise. */
static void
keep_sources_in_front (const Learned *self, StageBandPlane *logits)
{
  for (size_t band = 0; band < STAGE_STEERING_BANDS; band++) {
    float side = MAX (logits[STAGE_SHARE_LEFT][band], logits[STAGE_SHARE_RIGHT][band]);
    float lead = MAX (logits[STAGE_SHARE_CENTER][band], side) - logits[STAGE_SHARE_AMBIENCE][band];

    logits[STAGE_SHARE_AMBIENCE][band] -=
        self->bass_cuts[band] + CLAMP (lead - HARMLESS_LEAD, 0, DEEPEST_CUT);
  }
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

static void
advance (StageSeparation *base, const StageSpectrum *in, bool full, StageSteering steering)
{
  Learned *self = (Learned *) base;

  self->kernels->gather (in, &self->bands, &self->covariances);
  /* Until a window is full, DC is not known, and starts with a step that is best forgotten. */
  if (!full) {
    self->opening_power = power_between (&self->covariances, 0, STAGE_STEERING_BANDS);
  } else if (self->opening_power > 0) {
    if (self->opening_power >
        OPENING_STEP_EXCESS * power_between (&self->covariances, 0, STAGE_STEERING_BANDS))
      stage_steering_network_reset (self->network);
    self->opening_power = 0;
  }
  if (full)
    stage_matrix_detector_advance (&self->detector, &self->covariances);
  judge_matrix (self);
  bool decoding = self->has_surrounds && base->matrixed;

  StageBandPlane *outputs =
      stage_steering_network_run (self->network, &self->covariances, decoding);
  keep_sources_in_front (self, outputs);
  self->kernels->solve (
      (const StageBandPlane *) outputs, &self->covariances, steering, decoding, &self->newest);
  self->has_newest = true;
  base->stems = decoding ? STAGE_ALL_STEMS : STAGE_STEMS;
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

  self->kernels->gather (in, &self->bands, &self->early_covariances);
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
