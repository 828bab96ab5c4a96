/* Any layout into any other by fixed gains. A channel keeps its speaker where there is one, and
 * otherwise moves to its neighbours as in ITU-R BS.775. An LFE with no place is dropped. */
#pragma once

#include "dsp/processor.h"

extern const StageAlgorithm stage_fold_algorithm;
