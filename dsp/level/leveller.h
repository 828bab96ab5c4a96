/* The leveller by itself: any layout to the same, one window of the voice stage late. */
#pragma once

#include "dsp/level/settings.h"

extern const StageAlgorithm stage_leveller_algorithm;
