/* Notices stereo that is stored as multichannel, with silence in all but the front pair. */
#pragma once

#include "dsp/processor.h"

typedef enum {
  STAGE_PADDING_UNKNOWN, /* all is silent */
  STAGE_PADDING_SILENT,  /* only the front pair sounds */
  STAGE_PADDING_SOUNDS,
} StagePadding;

/* Whether a layout has a front pair, which is then its first two channels, and more beside it. */
static inline bool
stage_padding_is_possible (StageLayout layout)
{
  return layout.channels > 2 && (layout.mask & STAGE_FRONT_PAIR) == STAGE_FRONT_PAIR;
}

/* Judges one whole chunk. */
StagePadding stage_padding_of_chunk (const float *const *in, unsigned channels);

typedef struct {
  bool believed; /* the steady verdict: only the front pair is in use */

  unsigned channels;
  double chunk_s, held_s;
} StagePaddingDetector;

/* Also resets. Allocates nothing. */
void stage_padding_detector_init (StagePaddingDetector *self, unsigned rate_hz, unsigned channels);

/* Takes one whole chunk. */
void stage_padding_detector_listen (StagePaddingDetector *self, const float *const *in);
