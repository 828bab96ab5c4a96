/* A gain for each group of speakers, from any layout to the same. */
#pragma once

#include "dsp/processor.h"

typedef enum {
  STAGE_GAIN_CENTER,
  STAGE_GAIN_SURROUND,
  STAGE_GAIN_LFE,
  STAGE_GAINS,
} StageGain;

typedef struct {
  double db[STAGE_GAINS];
} StageGainSettings;

/* The speakers of a layout that go by a gain. */
uint64_t stage_gain_speakers (StageLayout layout, StageGain gain);

extern const StageAlgorithm stage_gains_algorithm;
