/* Takes a disguise off: two channels in, and their one signal out, free of lean and skew. It is as
 * loud on two speakers as it was. */
#pragma once

#include "dsp/detect/detector.h"

extern const StageAlgorithm stage_merger_algorithm;

size_t stage_merger_latency_frames (unsigned rate_hz);

/* Between chunks: fades to a disguise, unless it is all but the same or a fade is on. A reset goes
 * to the last one at once. */
void stage_merger_follow (StageProcessor *merger, StageDisguise disguise);
