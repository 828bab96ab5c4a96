/* The output layouts. */
#pragma once

#include "dsp/speakers.h"

enum {
  STAGE_UPMIX_MAX_SURROUND_PAIRS = 2
};

typedef struct {
  uint64_t left, right;
  double loudness_weight; /* ITU-R BS.1770 */
} StageSurroundPair;

typedef struct {
  uint64_t mask;
  unsigned surround_pairs;
  StageSurroundPair surrounds[STAGE_UPMIX_MAX_SURROUND_PAIRS];
} StageUpmixLayout;

/* NULL for a layout that is not in the table. */
const StageUpmixLayout *stage_upmix_layout_find (StageLayout layout);

/* The gain that shares ambience equally between the front pair and each surround pair, and leaves
 * it as loud as it was. The layout must be in the table. */
double stage_upmix_ambience_gain (StageLayout out);
