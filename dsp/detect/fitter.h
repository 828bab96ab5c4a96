/* Finds the level difference and delay that match two channels best over the last few seconds, and
 * the rest: what that fit leaves over. */
#pragma once

#include "dsp/processor.h"

/* More than a misaligned tape head gives, and less than microphones that are spaced on purpose. */
#define STAGE_MAX_SKEW_S 0.0002
/* One signal with one channel's polarity reversed, which is also how a lone surround is encoded. */
#define STAGE_CONTENT_INVERTED STAGE_CONTENT_MATRIX

/* The one signal that best explains two channels. */
typedef struct {
  StageContent content;        /* dual-mono, left-only or right-only; stereo if none does */
  float left_gain, right_gain; /* of the signal in each channel; their squares add up to 1 */
  float skew_frames;           /* how late the right channel is */
} StageDisguise;

enum {
  STAGE_FIT_BASS,
  STAGE_FIT_LOW_MIDRANGE,  /* from 280 Hz */
  STAGE_FIT_MIDRANGE,      /* from 1 kHz */
  STAGE_FIT_HIGH_MIDRANGE, /* from 1.8 kHz */
  STAGE_FIT_TREBLE,        /* from 4 kHz */
  STAGE_FIT_BANDS
};

/* Per channel, so hiss in both leaves a rest of half its power. */
typedef struct {
  float bands[STAGE_FIT_BANDS], total;
} StageFitPowers;

typedef struct {
  StageFitPowers power, rest;
} StageFitSound;

typedef struct {
  StageDisguise disguise; /* the best one, however poor; may be inverted */
  StageFitSound mean;
  bool delayed; /* the delay explains most of what the level difference does not */
} StageFit;

typedef struct StageFitter StageFitter;

StageFitter *stage_fitter_new (unsigned rate_hz, size_t window_frames);
void stage_fitter_free (StageFitter *self);

/* Takes the next window, or NULL for a silent one, and holds it against a fit. */
StageFitSound stage_fitter_measure (
    StageFitter *self, const float *const *in, StageDisguise disguise);

/* Gives that window a `weight` in the average, and fits again. A weight of 1 starts afresh. */
StageFit stage_fitter_fit (StageFitter *self, float weight, bool keeps_delay);
