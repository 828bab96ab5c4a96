/* The inside of a Soundstage, for the files that make, run and set it. */
#pragma once

#pragma GCC visibility push(default)
#include "dsp/api/soundstage.h"
#pragma GCC visibility pop

#include "dsp/auto/plan.h"
#include "dsp/settings/mailbox.h"
#include "dsp/stream/planar.h"

struct Soundstage {
  StageFormat format;
  StageNeeds built;

  /* The control thread's. Neither has paths. */
  StageSettings settings, trial;

  /* The audio thread's, but for the stream's latency, which never changes. */
  StageStream *stream;
  StagePlanar planar;

  StageMailbox mailbox;
  atomic_int detected;
};
