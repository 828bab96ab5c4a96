/* Generators that only serve as yardsticks. They learn from the training frames in an index, which
 * they open as `nearest` does. */
#pragma once

#include "dsp/ps/generator.h"

/* A random training frame each time: right in distribution, and with no steadiness. */
extern const StagePsGeneratorClass stage_ps_random_frames;
/* Each parameter's median. */
extern const StagePsGeneratorClass stage_ps_median;
/* Least squares from the search key. */
extern const StagePsGeneratorClass stage_ps_linear;
