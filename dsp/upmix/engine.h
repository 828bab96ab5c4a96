/* An engine takes stereo apart into stems. What happens to them next is the same for each. */
#pragma once

#include "dsp/upmix/upmix.h"

/* Of the spectral engine. Table 3: 2048 points and a hop of 512. */
#define STAGE_HOPS_PER_WINDOW 4

enum {
  STAGE_STEM_LEFT, /* the front pair, with its share of the ambience */
  STAGE_STEM_RIGHT,
  STAGE_STEM_CENTER,
  STAGE_STEM_AMBIENCE_LEFT, /* the share of one surround pair */
  STAGE_STEM_AMBIENCE_RIGHT,
  STAGE_STEMS, /* that are always written */

  /* Direct sound that belongs behind the listener, as loud as it would be in a front speaker. */
  STAGE_STEM_BEHIND_LEFT = STAGE_STEMS,
  STAGE_STEM_BEHIND_RIGHT,
  STAGE_ALL_STEMS
};

/* The first member of an engine's state. */
typedef struct {
  StageProcessor processor;
  bool wrote_behind; /* in all of the last call; if not, those two stems count as silent */
} StageUpmixEngine;

typedef struct {
  float center;        /* 0 for a phantom centre, 1 for the speaker */
  float ambience_gain; /* into each pair of speakers */
} StageSteering;

/* Each is an algorithm from stereo to STAGE_ALL_STEMS planes, with StageUpmixSettings. The format's
 * output layout, which must be a supported one, is the one that the stems are meant for. */
extern const StageAlgorithm stage_upmix_filterbank_engine, stage_upmix_spectral_engine;
