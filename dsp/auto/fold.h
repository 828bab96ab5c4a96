/* Any layout into any other by fixed gains. A channel keeps its speaker where there is one, and
 * otherwise moves to its neighbours as in ITU-R BS.775. An LFE with no place is dropped. */
#pragma once

#include "dsp/processor.h"

typedef struct {
  bool keeps_lfe; /* one that has no speaker plays from the front, as a centre would */
} StageFoldSettings;

/* The LFEs that are dropped without that. */
uint64_t stage_fold_homeless_lfes (StageLayout in, StageLayout out);

extern const StageAlgorithm stage_fold_algorithm;
