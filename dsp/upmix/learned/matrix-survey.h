/* The matrix detector's verdict on a whole stereo recording. */
#pragma once

#include <stddef.h>

typedef enum {
  STAGE_MATRIX_UNCLEAR, /* it changes as the recording plays, or there is too little to go by */
  STAGE_MATRIX_ABSENT,
  STAGE_MATRIX_THROUGHOUT,
} StageMatrixFinding;

typedef struct StageMatrixSurvey StageMatrixSurvey;

/* Returns NULL without the shipped model. */
StageMatrixSurvey *stage_matrix_survey_new (unsigned rate_hz);
void stage_matrix_survey_free (StageMatrixSurvey *self);

/* Whole blocks, at most a chunk. */
void stage_matrix_survey_listen (StageMatrixSurvey *self, const float *const *in, size_t frames);

StageMatrixFinding stage_matrix_survey_result (const StageMatrixSurvey *self);
