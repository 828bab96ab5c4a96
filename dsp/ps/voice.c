#include "dsp/ps/voice.h"

#include "dsp/ps/kernels.h"

/* So much of an anchored voice is still spread, or the room would close at each word. */
#define SPREAD_TRACE 0.15f

bool
stage_ps_voice_is_needed (const StagePsSettings *settings)
{
  return settings->voice_anchor || settings->voice_spread != 1 || settings->voice;
}

bool
stage_ps_voice_init (
    StagePsVoice *voice, const StageVoice *stage, const StagePsBands *bands, GError **error)
{
  StageFraming framing = { bands->size, bands->hop, 1, 0 };

  voice->bins = stage_fft_padded_bins (bands->size);
  voice->tap = stage_voice_tap_new (stage, bands->rate_hz, framing, error);
  return voice->tap != NULL;
}

void
stage_ps_voice_clear (StagePsVoice *voice)
{
  g_clear_pointer (&voice->tap, stage_voice_tap_free);
}

void
stage_ps_voice_configure (StagePsVoice *voice, const StagePsSettings *settings)
{
  voice->anchored = settings->voice_anchor;
  voice->spread = (float) settings->voice_spread;
}

/* With an anchor, what the mask is unsure of goes to the centre too: a voice that leaks to the
 * sides is worse than music that narrows under it. */
void
stage_ps_voice_split (StagePsVoice *voice, StagePsSources sources, StageSpectrum centre)
{
  StagePsVoiceGains gains = {
    .spread = voice->anchored ? SPREAD_TRACE * voice->spread : voice->spread,
    .unsure_spread = voice->anchored ? 0 : 1,
  };

  STAGE_KERNELS (stage_ps_kernels)
      ->split_voice (centre, sources.mono, sources.diffuse,
          stage_voice_tap_run (voice->tap, &sources.mono), gains, voice->bins);
}
