#include "dsp/ps/voice.h"

#include <math.h>

#include "dsp/ps/kernels.h"

/* So much of an anchored voice is still spread, or the room would close at each word. */
#define SPREAD_TRACE 0.15f

bool
stage_ps_voice_is_needed (const StagePsSettings *settings)
{
  return settings->voice_anchor || settings->voice_gain_db != 0;
}

bool
stage_ps_voice_init (StagePsVoice *voice, const StagePsBands *bands, GError **error)
{
  StageFraming framing = { bands->size, bands->hop, 1, 0 };

  voice->bins = stage_fft_padded_bins (bands->size);
  voice->mask = stage_voice_mask_new (NULL, bands->rate_hz, framing, error);
  return voice->mask != NULL;
}

void
stage_ps_voice_clear (StagePsVoice *voice)
{
  g_clear_pointer (&voice->mask, stage_voice_mask_free);
}

void
stage_ps_voice_configure (StagePsVoice *voice, const StagePsSettings *settings)
{
  voice->anchored = settings->voice_anchor;
  voice->gain = (float) pow (10, settings->voice_gain_db / 20);
}

/* With an anchor, what the mask is unsure of goes to the centre too: a voice that leaks to the
 * sides is worse than music that narrows under it. */
void
stage_ps_voice_split (StagePsVoice *voice, StagePsSources sources, StageSpectrum centre)
{
  StagePsVoiceGains gains = {
    .whole = voice->gain,
    .spread = voice->anchored ? SPREAD_TRACE * voice->gain : voice->gain,
    .unsure_spread = voice->anchored ? 0 : 1,
  };

  STAGE_KERNELS (stage_ps_kernels)
      ->split_voice (centre, sources.mono, sources.diffuse,
          stage_voice_mask_run (voice->mask, &sources.mono), gains, voice->bins);
}
