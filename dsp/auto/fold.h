/* Any layout into any other by fixed gains. A channel keeps its speaker where there is one, and
 * otherwise moves to its neighbours as in ITU-R BS.775. An LFE with no place is dropped. */
#pragma once

#include "dsp/processor.h"

/* All are live. */
typedef struct {
  double center_gain_db, surround_gain_db;
  bool gains_always; /* otherwise only where some channel has no speaker of its own */
} StageFoldSettings;

/* NULL settings mean no gains. */
extern const StageAlgorithm stage_fold_algorithm;
