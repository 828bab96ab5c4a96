/* Gives a frame's channels the gains that its dialnorm and its mix levels ask for. */
#pragma once

#include "gst/cli/media/libav.h"
#include "gst/cli/media/selection.h"
#include "gst/cli/media/stated.h"

/* Starts as zeros. */
typedef struct {
  int channels; /* of the last frame */
  float gains[STAGE_MAX_CHANNELS];
} CliLevels;

/* In place, on at most STAGE_MAX_CHANNELS. Whatever states levels decodes to planar floats. */
void cli_levels_apply (
    CliLevels *levels, const CliSelection *selection, const CliStated *stated, AVFrame *frame);
