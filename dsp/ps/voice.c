#include "dsp/ps/voice.h"

/* So much of a voice is still spread, or the room would close at each word. Without an anchor it is
 * about as much as a record's reverb. */
#define ANCHORED_TRACE 0.15f
#define USUAL_TRACE 0.4f

/* A voice shows in these cells, from 200 Hz to 4 kHz, whatever the bass does. */
#define FIRST_VOICE_CELL 16
#define VOICE_CELLS 192
/* Over a phrase, the mean square of their shares says whether this is a song. */
#define PHRASE_S 0.7f
#define SONG_FROM 0.015f
#define SONG_SURELY 0.04f
/* The verdict outlasts a solo, so that the image does not breathe with the verses. */
#define SONG_MEMORY_S 30.0f

static bool
refines (const StagePsSettings *settings)
{
  return settings->refine && settings->generator != STAGE_PS_FILE;
}

bool
stage_ps_voice_is_needed (const StagePsSettings *settings)
{
  return settings->voice_anchor || settings->speech_spread != 1 || settings->voice ||
      refines (settings);
}

bool
stage_ps_voice_init (
    StagePsVoice *voice, const StageVoice *stage, const StagePsBands *bands, GError **error)
{
  StageFraming framing = { bands->size, bands->hop, 1, 0 };

  voice->bins = stage_fft_padded_bins (bands->size);
  voice->frame_s = (float) bands->hop / (float) bands->rate_hz;
  voice->tap = stage_voice_tap_new (stage, bands->rate_hz, framing, error);
  return voice->tap != NULL;
}

void
stage_ps_voice_clear (StagePsVoice *voice)
{
  g_clear_pointer (&voice->tap, stage_voice_tap_free);
}

/* With an anchor, what the mask is unsure of goes to the centre too: a voice that leaks to the
 * sides is worse than music that narrows under it. */
void
stage_ps_voice_configure (StagePsVoice *voice, const StagePsSettings *settings)
{
  float trace = refines (settings) ? USUAL_TRACE : 1;

  if (settings->voice_anchor)
    trace = ANCHORED_TRACE;
  voice->gains = (StagePsVoiceGains){ trace * (float) settings->speech_spread, trace,
    settings->voice_anchor ? 0 : 1 };
  voice->refines = refines (settings);
  voice->hides = settings->voice_anchor || settings->speech_spread != 1;
}

void
stage_ps_voice_reset (StagePsVoice *voice)
{
  if (voice->tap)
    stage_voice_tap_reset (voice->tap);
  voice->recent_voice = voice->song = 0;
}

/* Rap is speech to the mask, so speech counts too, unless it is dialogue that must not move the
 * music. */
static void
follow_song (StagePsVoice *voice)
{
  const StageVoiceCellShares *shares = stage_voice_tap_cells (voice->tap);
  float speech_weight = voice->hides ? 0 : 1, now = 0;

  for (size_t i = FIRST_VOICE_CELL; i < FIRST_VOICE_CELL + VOICE_CELLS; i++) {
    float share =
        shares->of[STAGE_VOICE_SINGING][i] + speech_weight * shares->of[STAGE_VOICE_SPEECH][i];
    now += share * share;
  }
  voice->recent_voice += voice->frame_s / PHRASE_S * (now / VOICE_CELLS - voice->recent_voice);

  float sure = CLAMP ((voice->recent_voice - SONG_FROM) / (SONG_SURELY - SONG_FROM), 0, 1);
  voice->song = MAX (sure, voice->song - voice->frame_s / SONG_MEMORY_S);
}

void
stage_ps_voice_split (StagePsVoice *voice, StagePsSources sources, StageSpectrum centre)
{
  stage_voice_tap_run (voice->tap, &sources.mono);
  follow_song (voice);
  STAGE_KERNELS (stage_ps_kernels)
      ->split_voice (centre, sources.mono, sources.diffuse,
          stage_voice_tap_bins (voice->tap, STAGE_VOICE_SPEECH),
          stage_voice_tap_bins (voice->tap, STAGE_VOICE_SINGING), voice->gains, voice->bins);
}

StagePsMixing
stage_ps_voice_suit (
    const StagePsVoice *voice, const StagePsGenerator *generator, StagePsMixing mixing)
{
  if (voice->refines) {
    mixing.width *= 1 - voice->song * generator->class->in_songs.less_width;
    mixing.panning *= 1 - voice->song * generator->class->in_songs.less_panning;
  }
  return mixing;
}
