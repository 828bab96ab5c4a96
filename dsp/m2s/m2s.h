/* Mono to stereo as L = M + S and R = M - S. M is the delayed input, so the downmix is exact
 * whichever method makes S. */
#pragma once

#include "dsp/m2s/settings.h"
#include "dsp/settings/table.h"

extern const StageM2sSettings stage_m2s_defaults;
extern const StageSettingTable stage_m2s_table;

/* Mono in, stereo out. */
extern const StageAlgorithm stage_m2s_algorithm;

/* Of any method but dnn. */
size_t stage_m2s_filter_latency_frames (unsigned rate_hz, const StageM2sSettings *settings);
