/* Notices mono that is stored as stereo: one signal, up to gain, delay and noise. */
#pragma once

#include "dsp/detect/belief.h"
#include "dsp/detect/fitter.h"

/* The power under which a sound may be a tape's hiss: -48 dBFS. */
#define STAGE_LOUDEST_HISS 1.6e-5f
typedef struct {
  StageDisguise suspect; /* the best fit now, believed or not */
  bool believed;         /* the steady verdict: the input is mono, and the suspect its disguise */
  bool inverted;         /* one signal, with one channel's polarity reversed; no disguise */

  /* For a survey. Each is a disguise, inverted, stereo or unknown. */
  StageContent heard; /* what fits the newest sound; unknown in a pause */
  StageContent shown; /* what the programme has last been for more than a moment */
  float power;        /* of the newest sound, per channel */
} StageDetection;

typedef struct StageMonoDetector StageMonoDetector;

StageMonoDetector *stage_mono_detector_new (unsigned rate_hz);
void stage_mono_detector_free (StageMonoDetector *self);
void stage_mono_detector_reset (StageMonoDetector *self);

/* Takes whole blocks of stereo, at most a chunk. */
void stage_mono_detector_listen (StageMonoDetector *self, const float *const *in, size_t frames);

const StageDetection *stage_mono_detector_result (const StageMonoDetector *self);
