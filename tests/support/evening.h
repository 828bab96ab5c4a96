/* An evening's programme whose dialogue is known, and the night measures of docs/measurements.md.
 * All is stereo at 48 kHz. */
#pragma once

#include "tests/support/audio.h"

enum {
  EVENING_SCENE_S = 10
};

/* Arrays of Audio that lasts a scene or more. The voices are mono. */
typedef struct {
  GPtrArray *voices, *music, *effects;
} EveningSounds;

/* The tests' own speech and music, and made explosions. */
EveningSounds evening_sounds_usual (void);
void evening_sounds_clear (EveningSounds *sounds);

typedef struct {
  Audio *dialogue, *bed, *mix;
} Evening;

Evening *evening_new (const EveningSounds *sounds, guint32 seed);
void evening_free (Evening *evening);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Evening, evening_free)

/* The first is in LUFS, and the others in LU. */
typedef enum {
  NIGHT_DIALOGUE,
  NIGHT_SPREAD,
  NIGHT_LOUDEST,
  NIGHT_BURIED,
  NIGHT_FIRST_WORDS,
  NIGHT_PAUSE,
  NIGHT_PUMPING,
  NIGHT_MEASURES
} NightMeasure;

/* Adds `weight` times each measure of what a leveller made of the mix. Each tenth of a second of
 * the output is taken for one gain on the dialogue and one on the rest. Single evenings scatter,
 * most in first words, since a talker who opens loudly rightly gets less gain there. */
void evening_add_score (
    double scores[NIGHT_MEASURES], const Evening *evening, const Audio *out, double weight);

/* How the gain from `in` to `out` wavers about its trend, in LU, from 2 s on. */
double measure_pumping_lu (const Audio *in, const Audio *out);

/* Low rumble, as of a ventilator. */
Audio *room_tone_new (double seconds, double lufs);
