#include "dsp/detect/belief.h"

#include <math.h>

#define REFUTED_FOR_S 60.0
/* More than a click or a dropout, and less than a word. */
#define REFUTING_S 0.15
#define FORGIVEN_SHARE 0.02 /* of the time in favour */

bool
stage_belief_holds (const StageBelief *self)
{
  return self->held_s >= STAGE_DISGUISE_HOLD_S && self->barred_s == 0;
}

void
stage_belief_support (StageBelief *self, double seconds, double sureness)
{
  self->held_s += sureness * seconds;
  self->against_s = fmax (self->against_s - FORGIVEN_SHARE * seconds, 0);
  self->barred_s = fmax (self->barred_s - seconds, 0);
  self->wary_s = fmax (self->wary_s - seconds, 0);
}

/* One end may be an accident. After a second, the verdict would only go on flipping. */
void
stage_belief_end (StageBelief *self)
{
  if (stage_belief_holds (self)) {
    self->barred_s = self->wary_s > 0 ? REFUTED_FOR_S : 0;
    self->wary_s = REFUTED_FOR_S;
  }
  self->held_s = 0;
}

bool
stage_belief_oppose (StageBelief *self, double seconds)
{
  self->against_s = fmin (self->against_s + seconds, REFUTING_S);
  if (self->against_s < REFUTING_S)
    return false;
  stage_belief_refute (self);
  return true;
}

void
stage_belief_refute (StageBelief *self)
{
  self->held_s = 0;
  self->barred_s = REFUTED_FOR_S;
}

bool
stage_belief_lapses (StageBelief *self, double seconds, bool silent)
{
  self->silent_s = silent ? self->silent_s + seconds : 0;
  if (self->silent_s < STAGE_PROGRAMME_GAP_S)
    return false;
  *self = (StageBelief){ 0 };
  return true;
}
