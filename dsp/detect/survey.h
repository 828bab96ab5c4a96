/* What a whole recording is, by the detectors that autoupmix runs as it plays. */
#pragma once

#include "dsp/processor.h"
#include "dsp/upmix/learned/matrix-survey.h"

typedef struct {
  StageContent content; /* never unknown or matrix */
  bool varies;    /* it is stereo or multichannel, but mostly dual mono or padded as it plays */
  bool inverted;  /* all of it is one signal, with one channel's polarity reversed */
  double lean_db; /* of dual mono: left over right */
  double skew_ms; /* of dual mono: how late the right channel is */
  StageMatrixFinding matrix; /* of stereo, if that was sought */
} StageSurveyResult;

typedef struct StageSurvey StageSurvey;

StageSurvey *stage_survey_new (unsigned rate_hz, StageLayout layout);
void stage_survey_free (StageSurvey *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageSurvey, stage_survey_free)

/* Before any audio: also tell whether stereo is matrix-encoded, which costs more than the rest. */
void stage_survey_seek_matrix (StageSurvey *self);

/* One plane per channel, of any length. Samples that are not finite count as 0. */
void stage_survey_feed (StageSurvey *self, const float *const *planes, size_t frames);

StageSurveyResult stage_survey_result (const StageSurvey *self);
