/* What the voice mask does for the decoder: it takes voices out of the frames that are spread, and
 * tells a song from other music. */
#pragma once

#include "dsp/ps/generator.h"
#include "dsp/ps/kernels.h"
#include "dsp/ps/mixer.h"
#include "dsp/voice/tap.h"

/* All zeros has no tap, and leaves the frames alone. */
typedef struct {
  StageVoiceTap *tap;
  size_t bins;
  float frame_s;
  StagePsVoiceGains gains;
  bool refines;
  bool hides;               /* the generator is to hear only what is spread */
  float recent_voice, song; /* the second is how sure it is, from 0 to 1 */
} StagePsVoice;

bool stage_ps_voice_is_needed (const StagePsSettings *settings);

bool stage_ps_voice_init (
    StagePsVoice *voice, const StageVoice *stage, const StagePsBands *bands, GError **error);
void stage_ps_voice_clear (StagePsVoice *voice);
void stage_ps_voice_configure (StagePsVoice *voice, const StagePsSettings *settings);
void stage_ps_voice_reset (StagePsVoice *voice);

/* Leaves in `sources` what is to be spread, and writes what both sides get as it is. */
void stage_ps_voice_split (StagePsVoice *voice, StagePsSources sources, StageSpectrum centre);

/* The mixing as it suits the music so far. */
StagePsMixing stage_ps_voice_suit (
    const StagePsVoice *voice, const StagePsGenerator *generator, StagePsMixing mixing);
