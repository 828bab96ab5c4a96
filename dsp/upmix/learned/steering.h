/* separation=learned: a network gives each band a mixing matrix (docs/steering.md). */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/upmix/engine.h"

typedef struct StageLearnedSteering StageLearnedSteering;

/* A `model_path` of NULL is the shipped model. */
StageLearnedSteering *stage_learned_steering_new (
    const char *model_path, const StageFormat *format, StageFraming framing, GError **error);
void stage_learned_steering_free (StageLearnedSteering *self);

void stage_learned_steering_set_matrix (StageLearnedSteering *self, StageUpmixMatrix matrix);

/* Forgets the audio, but not whether it was matrix-encoded. */
void stage_learned_steering_skip (StageLearnedSteering *self);
void stage_learned_steering_reset (StageLearnedSteering *self);

/* Whether the input counts as matrix-encoded, by the setting or by what has been heard. */
bool stage_learned_steering_encoded (const StageLearnedSteering *self);

/* Keeps the matrices as they are now, for the sound before an onset. */
void stage_learned_steering_hold (StageLearnedSteering *self);

/* Finds the matrices for the two spectra of the next window. Returns how many stems they fill:
 * STAGE_STEMS, or STAGE_ALL_STEMS while sound may go behind. Until a window is `full`, the cut
 * at the start of the audio is in it, which says nothing of how that was encoded. */
size_t stage_learned_steering_advance (
    StageLearnedSteering *self, const StageSpectrum *in, bool full, StageSteering steering);

/* Two spectra into `count` stems, through the newest matrices, or if they are the `early` part of
 * a window, through ones that the onset has not moved. */
void stage_learned_steering_mix (StageLearnedSteering *self, bool early, const StageSpectrum *in,
    const StageSpectrum *stems, size_t count);
