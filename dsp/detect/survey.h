/* What a whole recording is, by the detectors that autoupmix runs as it plays. */
#pragma once

#include "dsp/processor.h"

typedef struct {
  StageContent content; /* never unknown or matrix */
  bool varies;    /* it is stereo or multichannel, but mostly dual mono or padded as it plays */
  bool inverted;  /* all of it is one signal, with one channel's polarity reversed */
  double lean_db; /* of dual mono: left over right */
  double skew_ms; /* of dual mono: how late the right channel is */
} StageSurveyResult;

typedef struct StageSurvey StageSurvey;

StageSurvey *stage_survey_new (unsigned rate_hz, StageLayout layout);
void stage_survey_free (StageSurvey *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageSurvey, stage_survey_free)

/* One plane per channel, of any length. Samples that are not finite count as 0. */
void stage_survey_feed (StageSurvey *self, const float *const *planes, size_t frames);

StageSurveyResult stage_survey_result (const StageSurvey *self);
