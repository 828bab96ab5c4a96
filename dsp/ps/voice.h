/* Takes dialogue out of the frames that the decoder spreads. */
#pragma once

#include "dsp/ps/generator.h"
#include "dsp/ps/mixer.h"
#include "dsp/voice/tap.h"

/* All zeros has no tap, and leaves the frames alone. */
typedef struct {
  StageVoiceTap *tap;
  size_t bins;
  bool anchored;
  float spread;
} StagePsVoice;

bool stage_ps_voice_is_needed (const StagePsSettings *settings);

bool stage_ps_voice_init (
    StagePsVoice *voice, const StageVoice *stage, const StagePsBands *bands, GError **error);
void stage_ps_voice_clear (StagePsVoice *voice);
void stage_ps_voice_configure (StagePsVoice *voice, const StagePsSettings *settings);

/* Leaves in `sources` what is to be spread, and writes what both sides get as it is. */
void stage_ps_voice_split (StagePsVoice *voice, StagePsSources sources, StageSpectrum centre);
