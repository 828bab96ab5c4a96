/* Surround mixes of real sources, whose truth is known, and the score of an upmix against that
 * truth (docs/steering.md). Surround is 5.0 at 48 kHz. */
#pragma once

#include "tests/support/audio.h"

typedef enum {
  /* A voice in the centre, a player to each side and a room, folded as Lo/Ro. */
  UPMIX_BAND,
  /* Dialogue, a sound to one side, one in a surround and a room, folded as Pro Logic II Lt/Rt. */
  UPMIX_FILM,
  /* The same without the quarter turn of the surrounds, as FFmpeg encodes it. */
  UPMIX_FILM_UNTURNED,
  UPMIX_SCENE_KINDS
} UpmixSceneKind;

enum {
  UPMIX_SCENES = 6 /* of each kind */
};

/* The stereo of a scene. It is kept, and must not be freed. */
const Audio *upmix_scene_stereo (UpmixSceneKind kind, unsigned number);

/* The per cent of the sound that comes from the wrong speaker. A tile of 85 ms by one ERB counts
 * by its power to the 0.3, as loudness does. */
double upmix_misplaced_against (const Audio *truth, const Audio *upmix);

/* The mean of that over the first `scenes`, for a description that upmix_render() takes. */
double upmix_misplaced_percent (const char *description, UpmixSceneKind kind, unsigned scenes);

/* The per cent of the power in a surround speaker, for a voice that was encoded there alone. */
double upmix_lone_surround_percent (const char *description, unsigned channel);

/* The surrounds' share of the power, for a voice that is 0.5 ms late on the right. */
double upmix_late_voice_db (const char *description);
