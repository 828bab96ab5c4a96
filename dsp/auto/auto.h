/* Any layout into any other: widens mono, upmixes stereo, and passes or folds the rest. */
#pragma once

#include "dsp/processor.h"

/* An upmix takes the side signal for ambience. At this share of a widener's usual width it fills
 * the room, yet speech stays in the centre. */
#define STAGE_WIDTH_SHARE_INTO_UPMIX 0.25f

typedef enum {
  STAGE_AUTO_LAYOUT_AUTO,
  STAGE_AUTO_LAYOUT_STEREO,
  STAGE_AUTO_LAYOUT_5_0,
  STAGE_AUTO_LAYOUT_5_1,
  STAGE_AUTO_LAYOUT_7_1,
} StageAutoLayout;

typedef enum {
  STAGE_MONO_METHOD_M2S,
  STAGE_MONO_METHOD_PS
} StageMonoMethod;

typedef struct {
  StageAutoLayout layout; /* for whoever chooses the format; the processor follows the format */
  StageMonoMethod mono_method;
  double enhance; /* live */
  bool detect_mono;
} StageAutoSettings;

extern const StageAutoSettings stage_auto_defaults;
extern const StageAlgorithm stage_auto_algorithm;
