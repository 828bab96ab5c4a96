/* Any layout into any other: widens mono, upmixes stereo, and passes, fills or folds the rest. This
 * folder alone decides what is done with which input. */
#pragma once

#include "dsp/binaural/binaural.h"
#include "dsp/level/settings.h"
#include "dsp/m2s/m2s.h"
#include "dsp/upmix/upmix.h"

/* Beside the ids of dsp/layouts.h. */
enum {
  STAGE_AUTO_LAYOUT_AUTO = 0,
  STAGE_AUTO_LAYOUT_HEADPHONES = 100,
};

typedef enum {
  STAGE_AUTO_ENGINE_AUTO,
  STAGE_AUTO_ENGINE_FILTERBANK,
  STAGE_AUTO_ENGINE_SPECTRAL,
} StageAutoEngine;

typedef enum {
  STAGE_MONO_METHOD_M2S,
  STAGE_MONO_METHOD_PS
} StageMonoMethod;

/* Where two channels that are not stereo have their signal. */
typedef enum {
  STAGE_SOURCE_AUTO,
  STAGE_SOURCE_LEFT,
  STAGE_SOURCE_RIGHT,
  STAGE_SOURCE_SUM,
  STAGE_SOURCE_DIFFERENCE,
} StageSource;

typedef struct {
  /* Fixed by create(). */
  int layout; /* for whoever chooses the format, which the processor follows; or headphones */
  StageAutoEngine engine;
  StageMonoMethod mono_method;
  bool detect_mono, fill;
  StageContent assume; /* unknown leaves it to the detectors */

  /* Live. */
  StageSource source;
  double enhance;
  bool level, fold_lfe;

  /* The parts' own. The upmix's voice settings and gains count for every input. */
  StageUpmixSettings upmix;
  StageM2sSettings m2s;
  StageBinauralSettings binaural;
  StageLevelSettings leveller;
} StageAutoSettings;

StageAutoSettings stage_auto_defaults (void);
extern const StageSettingTable stage_auto_table;

/* The usual channels for a choice of `layout` other than "auto". */
StageLayout stage_auto_layout (const char *name);

/* The name of each StageContent, in order. */
extern const StageChoice stage_content_choices[];

extern const StageAlgorithm stage_auto_algorithm;
