/* What is done with which input. plan.c decides, and nothing else does. Its functions are pure:
 * they allocate nothing, and make no processor to learn about it. */
#pragma once

#include "dsp/auto/steps.h"
#include "dsp/detect/detector.h"

/* The way back to a plainer reading. Within the latency, it ends before its cause comes out. */
#define STAGE_FADE_BACK_S 0.01

/* How the input is taken, from the plainest on. */
typedef enum {
  STAGE_READ_AS_LABELLED,
  STAGE_READ_FRONT_PAIR, /* stereo, padded with silent channels */
  STAGE_READ_MONO,       /* one signal, in the first two channels */
  STAGE_READINGS,
} StageReading;

/* Played side by side and added up, with each delayed to the latency. */
typedef struct {
  StagePath paths[2];
  unsigned path_count;
  StageLayout speakers; /* that they end in */
  bool for_headphones;  /* which then render those */
  /* The same for every reading. The first is at the speakers, and the second at the output. */
  size_t paths_latency_frames, latency_frames;
} StagePlan;

StagePlan stage_plan (
    const StageFormat *format, const StageAutoSettings *settings, StageReading reading);

/* What must be at hand before the sound comes. */
typedef struct {
  bool readings[STAGE_READINGS];
  bool voice, mono_detector, padding_detector;
} StageNeeds;

StageNeeds stage_plan_needs (const StageFormat *format, const StageAutoSettings *settings);
/* Whether a processor that was built for the second cannot follow the first. */
bool stage_needs_exceed (StageNeeds needs, StageNeeds built);

/* What the detectors report. All zeros is nothing yet. */
typedef struct {
  StageDetection pair;
  bool padded, others_have_sounded;
} StageHeard;

typedef struct {
  StageReading reading;
  StageContent content;
  StageDisguise disguise; /* when read as mono */
  const char *hint;
} StageVerdict;

StageVerdict stage_plan_verdict (const StageFormat *format, const StageAutoSettings *settings,
    const StageNeeds *needs, const StageHeard *heard);

/* For a pair that is one signal with a channel the wrong way round. */
#define STAGE_INVERTED_HINT \
  "one channel seems to be the other with its polarity inverted; source=difference mends that"
