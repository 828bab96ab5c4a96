#include "dsp/level/guard.h"

#include <string.h>

#include "dsp/level/meter.h"

#define WINDOW_S (STAGE_MOMENTARY_STEPS * STAGE_METER_STEP_S)
/* What is coming is taken to last up to this long. */
#define HORIZON_S 0.13
/* The next word must not pay for a shout, and music must not bounce with its drums. */
#define SPEECH_RELEASE_S 0.2
#define RELEASE_S 4.0
/* Whatever has been, a sound this far under the ceiling is let through, in power. */
#define SURELY_UNDER 0.5

double
stage_guard_cut_db (
    StageGuard *self, double played, double coming, double ceiling_lufs, bool speaks, double tick_s)
{
  size_t window = (size_t) lround (WINDOW_S / tick_s),
         horizon = (size_t) lround (HORIZON_S / tick_s);
  double ceiling = stage_power_of_lufs (ceiling_lufs), left = ceiling * (double) window;
  double allowed = INFINITY;

  memmove (self->played + 1, self->played, (window - 1) * sizeof (double));
  self->played[0] = played;
  for (size_t past = 1; past < window; past++) {
    left -= self->played[past - 1];
    if (window - past <= horizon)
      allowed = fmin (allowed, left / (double) (window - past));
  }
  allowed = fmax (allowed, SURELY_UNDER * ceiling);

  double needed_db = coming > allowed ? 10 * log10 (coming / allowed) : 0;
  double released_db =
      (self->cut_db - needed_db) * tick_s / (speaks ? SPEECH_RELEASE_S : RELEASE_S);

  self->cut_db = fmax (needed_db, self->cut_db - released_db);
  return self->cut_db;
}

void
stage_guard_relieve (StageGuard *self, double fallen_db)
{
  self->cut_db -= CLAMP (fallen_db, 0, self->cut_db);
}
