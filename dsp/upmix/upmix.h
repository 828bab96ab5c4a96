/* Stereo to surround, after Kraft and Zölzer, "Time-domain implementation of a stereo to surround
 * sound upmix algorithm". Equation numbers in this folder are that paper's. */
#pragma once

#include "dsp/settings/table.h"
#include "dsp/voice/gains.h"
#include "dsp/voice/voice.h"

#define STAGE_UPMIX_MAX_REAR_DELAY_MS 100.0
#define STAGE_UPMIX_LFE_CUTOFF_HZ 120.0 /* by default */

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
  STAGE_UPMIX_LEARNED,
} StageUpmixSeparation;

/* Whether the spectral engine takes the input for Dolby Surround or Pro Logic II. */
typedef enum {
  STAGE_UPMIX_MATRIX_AUTO,
  STAGE_UPMIX_MATRIX_OFF,
  STAGE_UPMIX_MATRIX_ON,
} StageUpmixMatrix;

typedef enum {
  STAGE_UPMIX_DOWNMIX_NATURAL,
  STAGE_UPMIX_DOWNMIX_EXACT, /* the fold-down of ITU-R BS.775 is the input */
} StageUpmixDownmix;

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
  const char *model_path; /* NULL for the shipped one */
  StageUpmixDownmix downmix;
  const StageVoice *voice; /* of the stream that this is a part of, or NULL */

  /* Live. */
  bool full_band;
  double center;
  double center_gain_db, surround_gain_db;
  double rear_delay_ms;
  bool decorrelate;
  StageUpmixLfe lfe;
  double lfe_cutoff_hz, lfe_gain_db;
  StageUpmixMatrix matrix;
  bool voice_anchor;
  double voice_gain_db;
  StageSolo solo;
  bool drives_mask; /* also where it has no use for it, since the stage has another client */
  /* Has the limiter move the centre's overload to the front pair for the filter bank too, as it
   * always does for the spectral engine and for an exact downmix. */
  bool spill_center;
} StageUpmixSettings;

extern const StageUpmixSettings stage_upmix_defaults;
extern const StageSettingTable stage_upmix_table;
extern const StageAlgorithm stage_upmix_algorithm;

size_t stage_upmix_latency_frames (unsigned rate_hz, const StageUpmixSettings *settings);

/* Whether the algorithm can make this layout from stereo. */
bool stage_upmix_supports (StageLayout layout);
