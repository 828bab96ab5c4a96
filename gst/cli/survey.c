#include "gst/cli/survey.h"

void
cli_survey_write (StageSurvey *survey, const float *interleaved, size_t frames, unsigned channels)
{
  float samples[STAGE_MAX_CHANNELS][STAGE_CHUNK_FRAMES];
  const float *planes[STAGE_MAX_CHANNELS];

  for (size_t done = 0, count; done < frames; done += count) {
    count = MIN (STAGE_CHUNK_FRAMES, frames - done);
    for (unsigned c = 0; c < channels; c++) {
      planes[c] = samples[c];
      for (size_t i = 0; i < count; i++)
        samples[c][i] = interleaved[(done + i) * channels + c];
    }
    stage_survey_feed (survey, planes, count);
  }
}

const char *
cli_disguise_describe (StageContent content)
{
  switch (content) {
    case STAGE_CONTENT_DUAL_MONO:
      return "both channels are the same";
    case STAGE_CONTENT_LEFT_ONLY:
      return "only the left channel has sound";
    case STAGE_CONTENT_RIGHT_ONLY:
      return "only the right channel has sound";
    default:
      return NULL;
  }
}
