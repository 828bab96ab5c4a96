/* The measures of dialogue (docs/measurements.md), for the tests and the benchmark. */
#pragma once

#include "tests/support/audio.h"

/* A centred voice over stereo music of the same power, at a level that no limiter touches. */
typedef struct {
  Audio *voice; /* mono, at the power that it has in the mix */
  Audio *music, *mix;
} VoiceScene;

/* The music lasts at least as long as the speech. */
VoiceScene *voice_scene_new (const Audio *speech, const Audio *music);
void voice_scene_free (VoiceScene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (VoiceScene, voice_scene_free)

/* Signal to distortion of a centre speaker against the voice, after the best single gain. */
double voice_sdr_db (const VoiceScene *scene, const float *center, size_t frames);

/* The gain from the voice to that speaker above 4 kHz, over the gain for the whole voice. */
double voice_sibilants_db (const VoiceScene *scene, const float *center, size_t frames);

/* The gain from the voice to a stereo output, over the gain from the music. */
double voice_lift_db (const VoiceScene *scene, const Audio *out);

/* Through the lift alone, in line with the input and into its own layout, which `mask` gives.
 * Disguised mono is not detected, and mono is not widened. */
Audio *voice_render_lift (const Audio *in, guint64 mask, double gain_db);
