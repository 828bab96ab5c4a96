/* The processors of one plan. A zeroed player is an absent one. */
#pragma once

#include "dsp/auto/plan.h"
#include "dsp/blocks/part.h"

typedef struct {
  StagePlan plan;
  StagePart parts[2][STAGE_MAX_STEPS]; /* per path, per step */
  StageVoiceSignals voice;             /* for the steps that are running */
  StageVoiceWish voice_wish;
  float **spare[3]; /* two for between the steps, and one for the second path's result */
  unsigned rate_hz;
} StagePlayer;

/* It must not move afterwards. Clear it after a failure too. */
bool stage_player_init (StagePlayer *self, const StageFormat *format,
    const StageAutoSettings *settings, StageReading reading, const StageVoice *voice,
    GError **error);
void stage_player_clear (StagePlayer *self);

void stage_player_configure (StagePlayer *self, const StageAutoSettings *settings);
void stage_player_unmask (const StagePlayer *self, StageDisguise disguise);
void stage_player_reset (const StagePlayer *self, bool same_programme);

/* The bypass, the limiter's mode and the content that its steps ask for or have found. */
StageProcessor stage_player_report (const StagePlayer *self);

/* The input is read from its past, so this many frames must lie before each of its planes. */
size_t stage_player_past_frames (const StagePlayer *self);

void stage_player_process (StagePlayer *self, const float *const *in, StageVoiceSignals voice,
    float *const *out, size_t frames);

/* Between chunks: starts afresh on the input's past, up to `now`, and so can be heard at once. */
void stage_player_catch_up (StagePlayer *self, const float *const *now);
