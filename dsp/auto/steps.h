/* The steps that a plan is made of, and what each takes from the settings. */
#pragma once

#include "dsp/auto/auto.h"
#include "dsp/auto/fold.h"
#include "dsp/auto/gains.h"
#include "dsp/enhance/enhance.h"
#include "dsp/ps/generator.h"
#include "dsp/upmix/anchor.h"
#include "dsp/upmix/fill.h"
#include "dsp/voice/lift.h"

typedef enum {
  STAGE_STEP_MERGE, /* takes a disguise off */
  STAGE_STEP_M2S,   /* these two widen mono */
  STAGE_STEP_PS,
  STAGE_STEP_ANCHOR, /* upmixes that round its voice */
  STAGE_STEP_LIFT,
  STAGE_STEP_SPECTRAL, /* these two upmix stereo */
  STAGE_STEP_FILTERBANK,
  STAGE_STEP_ENHANCE,
  STAGE_STEP_GAINS,
  STAGE_STEP_FILL,
  STAGE_STEP_FOLD,
} StageStepKind;

typedef struct {
  StageStepKind kind;
  StageLayout out;
} StageStep;

/* The channels of the input that a path gets. */
typedef enum {
  STAGE_FEED_ALL,
  STAGE_FEED_PAIR,
  STAGE_FEED_OTHERS, /* with silence in place of the front pair */
} StageFeed;

enum {
  STAGE_MAX_STEPS = 5
};

/* Steps in a row. None that has a latency follows one that takes the voice's signal. */
typedef struct {
  StageFeed feed;
  StageLayout in;
  StageStep steps[STAGE_MAX_STEPS];
  unsigned step_count;
  size_t latency_frames;
  bool keeps_mix; /* since this path or another may have to fold down to its input */
} StagePath;

/* NULL if it has none. */
const StageStep *stage_path_find (const StagePath *path, StageStepKind kind);

size_t stage_path_latency_frames (
    const StagePath *path, unsigned rate_hz, const StageAutoSettings *settings);

/* The settings of every step of a path. */
typedef struct {
  StageM2sSettings m2s;
  StagePsSettings ps;
  StageAnchorSettings anchor;
  StageVoiceLiftSettings lift;
  StageUpmixSettings upmix;
  StageEnhanceSettings enhance;
  StageGainSettings gains;
  StageFillSettings fill;
  StageFoldSettings fold;
  StageVoiceWish voice_wish; /* of the stage's own transform */
} StageTuning;

/* The stage and the signals are for the steps' creation. */
StageTuning stage_path_tune (const StagePath *path, const StageAutoSettings *settings,
    const StageVoice *stage, StageVoiceSignals *signals);

const StageAlgorithm *stage_step_algorithm (StageStepKind kind);
const void *stage_step_settings (StageStepKind kind, const StageTuning *tuning);
