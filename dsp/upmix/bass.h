/* The LFE channel, made from the other channels so that it is in step with them. It
 * never has DC. */
#pragma once

#include "dsp/upmix/upmix.h"

typedef struct StageBass StageBass;

/* The output layout must be a supported one with an LFE. */
StageBass *stage_bass_new (const StageFormat *format);
void stage_bass_free (StageBass *self);
void stage_bass_configure (StageBass *self, StageUpmixLfe mode, double cutoff_hz, double gain_db);
void stage_bass_reset (StageBass *self);

/* Fills the LFE channel and, for a redirect, filters the others in place. */
void stage_bass_process (StageBass *self, float *const *channels, size_t frames);
