/* Any layout to headphones: each speaker is heard through a measured head, in a small room. */
#pragma once

#include "dsp/settings/table.h"

/* What the tone follows in the next call: channels like the input's, or NULL for the input. */
typedef struct {
  const float *const *planes;
} StageBinauralGuide;

typedef struct {
  /* Fixed by create(). */
  const StageBinauralGuide *guide; /* or NULL */
  const char *hrtf_path;           /* a SOFA file; NULL or empty for libmysofa's default */

  /* Live. */
  double room;        /* 0 to 1 */
  double yaw_deg;     /* how far the head has turned to the left */
  double lfe_gain_db; /* over the 10 dB that an LFE is played with */
} StageBinauralSettings;

extern const StageBinauralSettings stage_binaural_defaults;
extern const StageSettingTable stage_binaural_table;

/* The output is stereo. */
extern const StageAlgorithm stage_binaural_algorithm;

size_t stage_binaural_latency_frames (unsigned rate_hz);

/* False in a build without libmysofa, where create() fails and says so. */
bool stage_binaural_available (void);
