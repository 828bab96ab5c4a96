/* Notices mono that is stored as stereo. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  STAGE_DISGUISE_SAME, /* L = R */
  STAGE_DISGUISE_LEFT_ONLY,
  STAGE_DISGUISE_RIGHT_ONLY,
  STAGE_DISGUISE_NONE,
} StageDisguise;

/* How long a disguise must hold before it is believed. */
#define STAGE_DISGUISE_HOLD_S 2.0

typedef struct {
  StageDisguise suspect;
  double held_s; /* of sound; silence neither counts nor ends it */
} StageDisguiseDetector;

void stage_disguise_reset (StageDisguiseDetector *detector);

/* Takes the next few milliseconds, in whole blocks and at most a chunk. */
void stage_disguise_update (StageDisguiseDetector *detector, const float *left, const float *right,
    size_t frames, unsigned rate_hz);

/* The mix of left and right that gives the mono signal, as loud on two speakers as it was. */
void stage_disguise_gains (StageDisguise disguise, float *left, float *right);
