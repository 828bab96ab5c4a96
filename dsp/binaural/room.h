/* Early reflections, from the mirror images of the speakers in the four walls of a small room. They
 * are gathered into four signals by where they come from, so their cost hardly grows with them. */
#pragma once

#include "dsp/binaural/directions.h"
#include "dsp/blocks/fft.h"

enum {
  STAGE_ROOM_SIGNALS = 4
};

extern const StageDirection stage_room_directions[STAGE_ROOM_SIGNALS];

/* Puts the walls' tone on an ear's response to one of those directions, where it runs for free. */
void stage_room_colour (StageSpectrum response, size_t bins, double bin_hz);

typedef struct StageRoom StageRoom;

StageRoom *stage_room_new (const StageDirection *speakers, unsigned count, unsigned rate_hz);
void stage_room_free (StageRoom *room);

/* From 0 to 1. Returns the gain that takes back the loudness that the reflections add. */
float stage_room_configure (StageRoom *room, double amount);
void stage_room_reset (StageRoom *room);

/* Whole blocks, at most a chunk. */
void stage_room_process (
    StageRoom *room, const float *const *in, float *const *reflections, size_t frames);
