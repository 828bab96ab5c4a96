/* Measures the dialogue of a whole recording, in fixed memory. */
#pragma once

#include "dsp/processor.h"

enum {
  STAGE_DIALOGUE_MOST_SPANS = 1024
};

typedef struct {
  double power;        /* as in meter.h */
  double spoken_share; /* of its time */
} StageLoudnessSpan;

/* By ITU-R BS.1770, with mono as one channel. Without speech, the first three are not finite. */
typedef struct {
  double gated_lufs;   /* of everything, while someone speaks */
  double speech_lufs;  /* of the speech alone */
  double over_rest_lu; /* the speech over all else, at those times */
  double share;        /* of the time */

  /* The course of the recording. */
  StageLoudnessSpan spans[STAGE_DIALOGUE_MOST_SPANS];
  size_t span_count;
  double span_s;
} StageDialogue;

typedef struct StageDialogueMeter StageDialogueMeter;

StageDialogueMeter *stage_dialogue_meter_new (unsigned rate_hz, StageLayout layout, GError **error);
void stage_dialogue_meter_free (StageDialogueMeter *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageDialogueMeter, stage_dialogue_meter_free)

void stage_dialogue_meter_write (StageDialogueMeter *self, const float *interleaved, size_t frames);

/* Of all that has been written. It is valid while the meter is. */
const StageDialogue *stage_dialogue_meter_read (StageDialogueMeter *self);
