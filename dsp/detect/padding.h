/* Notices stereo that is stored as multichannel, with silence in all but the front pair. */
#pragma once

#include "dsp/detect/belief.h"
#include "dsp/processor.h"

typedef struct {
  bool believed;      /* the steady verdict: only the front pair is in use */
  StageContent heard; /* in the newest chunk: padded, multichannel or unknown */

  unsigned channels;
  double chunk_s;
  StageBelief belief;
} StagePaddingDetector;

/* Whether a layout has a front pair, which is then its first two channels, and more beside it. */
static inline bool
stage_padding_is_possible (StageLayout layout)
{
  return layout.channels > 2 && (layout.mask & STAGE_FRONT_PAIR) == STAGE_FRONT_PAIR;
}

/* Also resets. Allocates nothing. */
void stage_padding_detector_init (StagePaddingDetector *self, unsigned rate_hz, unsigned channels);

/* Takes one whole chunk. */
void stage_padding_detector_listen (StagePaddingDetector *self, const float *const *in);
