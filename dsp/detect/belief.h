/* Turns what a detector hears from moment to moment into a steady verdict on a disguise. */
#pragma once

#include "dsp/processor.h"

/* How long a disguise must hold before it is believed. */
#define STAGE_DISGUISE_HOLD_S 2.0

/* Starts as zeros. */
typedef struct {
  double held_s, against_s, silent_s;
  double barred_s, wary_s; /* evidence that is still owed, after a refutation and after an end */
} StageBelief;

bool stage_belief_holds (const StageBelief *self);

/* Sound that does not speak against the disguise. `sureness`, up to 1, is how well it fits. */
void stage_belief_support (StageBelief *self, double seconds, double sureness);

/* The disguise no longer fits. */
void stage_belief_end (StageBelief *self);

/* Sound that the disguise would spoil. Returns whether there was enough of it to refute it. */
bool stage_belief_oppose (StageBelief *self, double seconds);

/* The programme is no disguise, whatever its next passages sound like. */
void stage_belief_refute (StageBelief *self);

/* For all input. Returns true when a silence has ended the programme, and all is forgotten. */
bool stage_belief_lapses (StageBelief *self, double seconds, bool silent);
