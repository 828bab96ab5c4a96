/* Keeps the momentary loudness under a ceiling. It knows what has been played and a little of what
 * is to come, and turns down only what would take the 400 ms between them over. */
#pragma once

#include <stdbool.h>

enum {
  STAGE_GUARD_TICKS = 64 /* more than 400 ms, at any rate */
};

/* All zeros is a fresh one. */
typedef struct {
  double played[STAGE_GUARD_TICKS]; /* the newest first */
  double cut_db;
} StageGuard;

/* Takes the power of the tick that has been played, and that which is coming without the guard.
 * Returns the cut for the next tick. */
double stage_guard_cut_db (StageGuard *self, double played, double coming, double ceiling_lufs,
    bool speaks, double tick_s);

/* The gain before the guard has fallen by this much, which does as much of its work. */
void stage_guard_relieve (StageGuard *self, double fallen_db);
