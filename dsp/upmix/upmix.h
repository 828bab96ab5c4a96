/* Stereo to surround, after Kraft and Zölzer, "Time-domain implementation of a stereo to surround
 * sound upmix algorithm". Equation numbers in this folder are that paper's. */
#pragma once

#include "dsp/processor.h"

#define STAGE_UPMIX_MAX_REAR_DELAY_MS 100.0

typedef enum {
  STAGE_UPMIX_FILTERBANK,
  STAGE_UPMIX_SPECTRAL,
} StageUpmixEngineKind;

/* Table 3. */
typedef enum {
  STAGE_UPMIX_FB1,
  STAGE_UPMIX_FB2,
  STAGE_UPMIX_FB3,
} StageUpmixFilterbank;

/* What the spectral engine goes by. */
typedef enum {
  STAGE_UPMIX_BY_COHERENCE,
  STAGE_UPMIX_BY_LEVEL,   /* as in the paper, with the ambience filters of Eq. 24 */
  STAGE_UPMIX_BY_FILTERS, /* the same with the random ones of Eq. 8 */
} StageUpmixSeparation;

typedef enum {
  STAGE_UPMIX_LFE_OFF,
  STAGE_UPMIX_LFE_ADD,
  STAGE_UPMIX_LFE_REDIRECT,
} StageUpmixLfe;

typedef struct {
  /* Fixed by create(). */
  StageUpmixEngineKind engine;
  StageUpmixFilterbank filterbank;
  StageUpmixSeparation separation;
  double window_ms;

  /* Live. */
  bool full_band;
  double center;
  double center_gain_db, surround_gain_db;
  double rear_delay_ms;
  bool decorrelate;
  StageUpmixLfe lfe;
  double lfe_cutoff_hz, lfe_gain_db;
} StageUpmixSettings;

extern const StageUpmixSettings stage_upmix_defaults;
extern const StageAlgorithm stage_upmix_algorithm;

/* Whether the algorithm can make this layout from stereo. */
bool stage_upmix_supports (StageLayout layout);
