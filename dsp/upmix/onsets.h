/* Finds sudden rises in level, so that a long window can be cut in two there. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  float quick_weight, slow_weight;
  float quick, slow; /* average energies of a block */
  size_t window_frames, attack_frames;
  /* A far stronger onset takes the place of one that is still in the window. */
  bool yields;
  float attack; /* the most that `quick` was as the last onset began */
  /* Frames since the last onset began, up to the window's length. */
  size_t age_frames;
} StageOnsets;

void stage_onsets_init (StageOnsets *onsets, double rate_hz, size_t window_frames, bool yields);
void stage_onsets_reset (StageOnsets *onsets);

/* Looks at the newest `hop` frames of a stereo window, and returns whether an onset began in them.
 * While one is in the window, later ones do not count, unless it yields. NULL is a silent window.
 */
bool stage_onsets_advance (StageOnsets *onsets, const float *const *window, size_t hop);

/* The place of the onset in the window, or 0 where there is none. */
static inline size_t
stage_onsets_place (const StageOnsets *onsets)
{
  return onsets->window_frames - onsets->age_frames;
}
