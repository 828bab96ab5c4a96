/* Levels what its owner plays. It listens to the input through the voice stage, scales the output
 * by one gain, and tells the owner how far to lift the voice. All between the two is the owner's.
 */
#pragma once

#include "dsp/level/settings.h"
#include "dsp/voice/gains.h"
#include "dsp/voice/voice.h"

typedef struct StageLevel StageLevel;

/* The stage must outlive it, and its mask must run while this does. */
StageLevel *stage_level_new (const StageFormat *format, const StageVoice *voice);
void stage_level_free (StageLevel *self);

/* `own` is what the owner does to the voice and the rest by itself. It fades in and out. */
void stage_level_configure (
    StageLevel *self, const StageLevelSettings *settings, bool on, StageVoiceGains own);

/* On, or still fading out. At other times it does nothing, and need not be given audio. */
bool stage_level_is_active (const StageLevel *self);

/* As an algorithm's. */
void stage_level_reset (StageLevel *self, bool same_programme);
void stage_level_inherit (StageLevel *self, const StageLevel *old /* NULL if it had none */);
void stage_level_join (StageLevel *self);

/* `in` is what the stage has just had, and `out` what the owner has just made of the older input.
 * Returns true where there is a new lift, which happens only at the end of a chunk. */
bool stage_level_process (
    StageLevel *self, const float *const *in, float *const *out, size_t frames);

double stage_level_lift_db (const StageLevel *self);
StageLevelReport stage_level_report (const StageLevel *self);
