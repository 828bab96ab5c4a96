#include "dsp/upmix/spectral-voice.h"

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/upmix/spectral-kernels.h"
#include "dsp/voice/tap.h"

struct StageSpectralVoice {
  StageVoiceTap *tap;
  StageFraming framing;
  bool has_center;
  StageSmoother anchor, gain;

  /* For the newest window. */
  StageVoiceSteering steering;
  const float *speech; /* NULL while it is not needed */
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
  stage_smoother_init (&self->gain, format->rate_hz);
  return self;
}

void
stage_spectral_voice_free (StageSpectralVoice *self)
{
  if (!self)
    return;
  stage_voice_tap_free (self->tap);
  stage_free (self);
}

void
stage_spectral_voice_configure (StageSpectralVoice *self, const StageUpmixSettings *settings)
{
  stage_smoother_set (&self->anchor, settings->voice_anchor && self->has_center ? 1 : 0);
  stage_glide_to_db (&self->gain, settings->voice_gain_db);
}

void
stage_spectral_voice_reset (StageSpectralVoice *self)
{
  stage_smoother_snap (&self->anchor);
  stage_smoother_snap (&self->gain);
  self->speech = NULL;
}

void
stage_spectral_voice_listen (StageSpectralVoice *self, StageWindow *window)
{
  self->steering = (StageVoiceSteering){
    .anchor = stage_smoother_advance (&self->anchor, self->framing.hop),
    .gain = stage_smoother_advance (&self->gain, self->framing.hop),
  };
  if (self->steering.anchor == 0 && self->steering.gain == 1) {
    self->speech = NULL;
    return;
  }
  if (!self->speech)
    stage_voice_tap_reset (self->tap);
  window->speech = self->speech = stage_voice_tap_run (self->tap, window->in);
  window->anchor = self->steering.anchor;
}

void
stage_spectral_voice_apply (const StageSpectralVoice *self, const StageSpectrum *stems)
{
  if (self->speech)
    STAGE_KERNELS (stage_spectral_kernels)
        ->steer_voice (
            self->speech, self->steering, stems, stage_fft_padded_bins (self->framing.size));
}
