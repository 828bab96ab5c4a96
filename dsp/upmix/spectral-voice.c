#include "dsp/upmix/spectral-voice.h"

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/spectral-kernels.h"
#include "dsp/voice/kernels.h"
#include "dsp/voice/tap.h"

/* Leans: the sides are 5 dB apart at the first, and 11 dB at the second. */
#define HELD_WHOLLY 0.3f
#define HELD_UP_TO 0.55f

struct StageSpectralVoice {
  StageVoiceTap *tap;
  StageFraming framing;
  bool has_center, drives_mask;
  StageSmoother anchor, speech_gain, rest_gain;

  /* For the newest window. */
  StageVoiceSteering steering;
  bool listens;
  const float *speech;
  float *held_speech;
};

StageSpectralVoice *
stage_spectral_voice_new (const StageFormat *format, StageFraming framing,
    const StageUpmixSettings *settings, GError **error)
{
  StageVoiceTap *tap = stage_voice_tap_new (settings->voice, format->rate_hz, framing, error);
  if (!tap)
    return NULL;

  StageSpectralVoice *self = STAGE_NEW (StageSpectralVoice, 1);
  self->tap = tap;
  self->framing = framing;
  self->has_center = format->out.mask & STAGE_FRONT_CENTER;
  stage_smoother_init (&self->anchor, format->rate_hz);
  stage_smoother_init (&self->speech_gain, format->rate_hz);
  stage_smoother_init (&self->rest_gain, format->rate_hz);
  self->held_speech = STAGE_NEW (float, stage_fft_padded_bins (framing.size));
  return self;
}

void
stage_spectral_voice_free (StageSpectralVoice *self)
{
  if (!self)
    return;
  stage_voice_tap_free (self->tap);
  stage_free (self->held_speech);
  stage_free (self);
}

void
stage_spectral_voice_configure (StageSpectralVoice *self, const StageUpmixSettings *settings)
{
  StageVoiceGains gains = stage_voice_gains (settings->voice_gain_db, settings->solo);

  self->drives_mask = settings->drives_mask;
  stage_smoother_set (&self->anchor, settings->voice_anchor && self->has_center ? 1 : 0);
  stage_smoother_set (&self->speech_gain, gains.speech);
  stage_smoother_set (&self->rest_gain, gains.rest);
}

void
stage_spectral_voice_reset (StageSpectralVoice *self)
{
  stage_smoother_snap (&self->anchor);
  stage_smoother_snap (&self->speech_gain);
  stage_smoother_snap (&self->rest_gain);
  self->listens = false;
}

float
stage_spectral_voice_hold (float lean)
{
  return CLAMP ((HELD_UP_TO - fabsf (lean)) / (HELD_UP_TO - HELD_WHOLLY), 0, 1);
}

void
stage_spectral_voice_listen (StageSpectralVoice *self, StageWindow *window)
{
  StageVoiceSteering *steering = &self->steering;
  size_t hop = self->framing.hop, bins = stage_fft_padded_bins (self->framing.size);

  *steering = (StageVoiceSteering){
    .anchor = stage_smoother_advance (&self->anchor, hop),
    .speech_gain = stage_smoother_advance (&self->speech_gain, hop),
    .rest_gain = stage_smoother_advance (&self->rest_gain, hop),
  };
  bool listened = self->listens;
  self->listens = self->drives_mask || steering->anchor != 0 || steering->speech_gain != 1 ||
      steering->rest_gain != 1;
  if (!self->listens)
    return;
  if (!listened)
    stage_voice_tap_reset (self->tap);
  stage_voice_tap_run (self->tap, window->silent ? NULL : window->in);
  if (window->silent)
    return;
  self->speech = stage_voice_tap_bins (self->tap, STAGE_VOICE_SPEECH);

  float lean = stage_voice_tap_cells (self->tap)->lean, hold = stage_spectral_voice_hold (lean);
  STAGE_KERNELS (stage_basic_kernels)
      ->mix (self->held_speech, self->speech, hold, self->speech, 0, bins);
  window->speech = self->held_speech;
  window->anchor = steering->anchor;
  steering->anchor *= hold;
  steering->aside = MIN (fabsf (lean) / HELD_WHOLLY, 1);
}

void
stage_spectral_voice_apply (
    const StageSpectralVoice *self, const StageSpectrum *stems, size_t count)
{
  StageVoiceSteering steering = self->steering;
  size_t bins = stage_fft_padded_bins (self->framing.size);

  if (!self->listens)
    return;
  STAGE_KERNELS (stage_spectral_kernels)->steer_voice (self->speech, steering, stems, bins);
  for (size_t s = STAGE_STEM_AMBIENCE_LEFT; s < count && steering.rest_gain != 1; s++)
    STAGE_KERNELS (stage_voice_kernels)
        ->weigh (stems[s], stems[s], self->speech, steering.rest_gain, 0, bins);
}

float
stage_spectral_voice_rest_gain (const StageSpectralVoice *self)
{
  return self->steering.rest_gain;
}
