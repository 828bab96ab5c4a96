/* Notices mono that is stored as stereo: one signal, up to gain, delay and noise. */
#pragma once

#include "dsp/processor.h"

/* How long a disguise must hold before it is believed. */
#define STAGE_DISGUISE_HOLD_S 2.0
/* More than a misaligned tape head gives, and less than microphones that are spaced on purpose. */
#define STAGE_MAX_SKEW_S 0.0002
/* The power under which a sound may be a tape's hiss: -48 dBFS. */
#define STAGE_LOUDEST_HISS 1.6e-5f

/* The one signal that best explains two channels. */
typedef struct {
  StageContent content;        /* dual-mono, left-only or right-only; stereo if none does */
  float left_gain, right_gain; /* of the signal in each channel; their squares add up to 1 */
  float skew_frames;           /* how late the right channel is */
} StageDisguise;

typedef struct {
  StageDisguise suspect; /* the best fit now, believed or not */
  bool believed;         /* the steady verdict: the input is mono, and the suspect its disguise */
  bool inverted;         /* one signal, with one channel's polarity reversed; no disguise */
  double held_s; /* for which the suspect has fitted; a long pause neither counts nor ends it */
  float power;   /* of the newest sound, per channel; 0 in a pause */
} StageDetection;

typedef struct StageMonoDetector StageMonoDetector;

StageMonoDetector *stage_mono_detector_new (unsigned rate_hz);
void stage_mono_detector_free (StageMonoDetector *self);
void stage_mono_detector_reset (StageMonoDetector *self);

/* Takes whole blocks of stereo, at most a chunk. */
void stage_mono_detector_listen (StageMonoDetector *self, const float *const *in, size_t frames);

const StageDetection *stage_mono_detector_result (const StageMonoDetector *self);
