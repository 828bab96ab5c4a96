/* Judges whether a whole recording is mono stored as stereo, by autoupmix's own test. */
#pragma once

#include "dsp/auto/disguise.h"
#include "dsp/processor.h"

typedef struct {
  unsigned rate_hz;
  /* Each starts out suspecting one disguise, and drops it at the first proof against it. */
  StageDisguiseDetector detectors[STAGE_DISGUISE_NONE];
  float left[STAGE_CHUNK_FRAMES], right[STAGE_CHUNK_FRAMES];
  size_t waiting, frames;
} CliDisguise;

void cli_disguise_init (CliDisguise *disguise, unsigned rate_hz);

/* Takes interleaved frames. Returns false once the recording has proved to be true stereo. */
bool cli_disguise_write (CliDisguise *disguise, const float *stereo, size_t frames);

StageDisguise cli_disguise_verdict (const CliDisguise *disguise);

/* Such as "both channels are the same". */
const char *cli_disguise_describe (StageDisguise verdict);
