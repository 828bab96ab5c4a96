/* Surround mixes of real sources, whose truth is known (docs/measurements.md). */
#pragma once

#include "tests/support/upmix-placement.h"

typedef enum {
  /* A voice in the centre, a player to each side, and a room 7 to 15 dB down. */
  UPMIX_BAND,
  /* Dialogue, a sound to one side, one in a surround, and a room 12 to 20 dB down. */
  UPMIX_FILM,
  /* As engineers mix: dialogue that may spill from the centre, stereo music in the front pair that
   * feeds the surrounds too, a sound behind that is mostly the same in both, and a room. */
  UPMIX_MASTER,
  UPMIX_SCENE_KINDS
} UpmixSceneKind;

unsigned upmix_scene_count (UpmixSceneKind kind);

/* It is kept, and must not be freed. */
const Audio *upmix_scene (UpmixSceneKind kind, unsigned number);

/* The mean of upmix_misplaced_in() over the scenes of a kind. */
double upmix_misplaced_percent (const char *description, UpmixSceneKind kind, UpmixFold fold);

/* The per cent of the power in a surround speaker, for a voice that was encoded there alone. */
double upmix_lone_surround_percent (const char *description, unsigned channel);

/* The surrounds' share of the power, for a voice that is 0.5 ms late on the right. */
double upmix_late_voice_db (const char *description);
