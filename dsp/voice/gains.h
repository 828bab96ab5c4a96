/* What voice-gain and solo make of dialogue, and of everything else. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef enum {
  STAGE_SOLO_OFF,
  STAGE_SOLO_VOICE,
  STAGE_SOLO_REST,
} StageSolo;

typedef struct {
  float speech, rest;
} StageVoiceGains;

static inline StageVoiceGains
stage_voice_gains (double speech_db, StageSolo solo)
{
  return (StageVoiceGains){ solo == STAGE_SOLO_REST ? 0 : (float) pow (10, speech_db / 20),
    solo == STAGE_SOLO_VOICE ? 0 : 1 };
}

static inline bool
stage_voice_gains_differ (StageVoiceGains gains)
{
  return gains.speech != gains.rest;
}
