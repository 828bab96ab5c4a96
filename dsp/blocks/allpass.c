#include "dsp/blocks/allpass.h"

#include "dsp/kernels/filter.h"

void
stage_allpass_init (StageAllpass *allpass, size_t delay_frames, float gain)
{
  stage_history_init (&allpass->line, delay_frames);
  allpass->delay_frames = delay_frames;
  allpass->gain = gain;
}

void
stage_allpass_clear (StageAllpass *allpass)
{
  stage_history_clear (&allpass->line);
}

void
stage_allpass_reset (StageAllpass *allpass)
{
  stage_history_reset (&allpass->line);
}

void
stage_allpass_process (StageAllpass *allpass, const float *in, float *out, size_t frames)
{
  const StageFilterKernels *kernels = STAGE_KERNELS (stage_filter_kernels);
  float *line = stage_history_extend (&allpass->line, frames);

  kernels->allpass (line, allpass->delay_frames, allpass->gain, in, out, frames);
}
