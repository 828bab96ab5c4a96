/* What convert and analyze share of the survey of a whole file. */
#pragma once

#include "dsp/detect/survey.h"

void cli_survey_write (
    StageSurvey *survey, const float *interleaved, size_t frames, unsigned channels);

/* For mono that is stored as stereo, such as "both channels are the same"; otherwise NULL. */
const char *cli_disguise_describe (StageContent content);
