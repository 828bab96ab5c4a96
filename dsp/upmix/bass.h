/* The LFE channel, made from the other channels so that it is in step with them. */
#pragma once

#include "dsp/upmix/upmix.h"

typedef struct StageBass StageBass;

/* The output layout must be a supported one with an LFE. */
StageBass *stage_bass_new (const StageFormat *format);
void stage_bass_free (StageBass *bass);
void stage_bass_configure (StageBass *bass, const StageUpmixSettings *settings);
void stage_bass_reset (StageBass *bass);

/* Fills the LFE channel and, for a redirect, filters the others in place. */
void stage_bass_process (StageBass *bass, float *const *channels, size_t frames);
