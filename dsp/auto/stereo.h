/* The first step for mono or stereo input: stereo out. Mono is widened, whether it is declared or
 * disguised, and true stereo is left alone or enhanced. */
#pragma once

#include "dsp/auto/auto.h"

typedef struct {
  StageAutoSettings chosen;
  bool feeds_upmix;
} StageStereoSettings;

extern const StageAlgorithm stage_stereo_algorithm;
