/* Widened mono to surround, with its voice upmixed apart from the rest. Both go through the filter
 * bank, so they stay in phase, and there is no latency. */
#pragma once

#include "dsp/upmix/upmix.h"

/* An upmix takes the side signal for ambience. At this share of a widener's usual width it fills
 * the room, yet speech stays in the centre. */
#define STAGE_WIDTH_SHARE_INTO_UPMIX 0.25f

typedef struct {
  const StageVoiceSignals *voice; /* fixed; its owner keeps it in step with the input */
  StageUpmixSettings upmix;       /* for the filter bank, whose voice settings count here */
} StageAnchorSettings;

/* The input's mid must be the mono signal, and its side should have no voice. */
extern const StageAlgorithm stage_anchor_algorithm;
