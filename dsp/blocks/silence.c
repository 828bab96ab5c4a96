#include "dsp/blocks/silence.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/kernels/basic.h"

bool
stage_is_silent (const float *values, size_t count)
{
  return stage_are_silent (&values, 1, count);
}

bool
stage_are_silent (const float *const *planes, size_t count, size_t frames)
{
  for (size_t p = 0; p < count && frames > 0; p++)
    if (!(fabsf (planes[p][0]) < STAGE_NEGLIGIBLE) ||
        !STAGE_KERNELS (stage_basic_kernels)->is_negligible (planes[p], frames))
      return false;
  return true;
}

void
stage_silence_planes (float *const *planes, size_t count, size_t frames)
{
  for (size_t p = 0; p < count; p++)
    memset (planes[p], 0, frames * sizeof (float));
}

bool
stage_stays_silent (size_t *silent_frames, size_t memory_frames, const float *const *planes,
    size_t count, size_t frames)
{
  bool was_silent = *silent_frames >= memory_frames;
  bool is_silent = stage_are_silent (planes, count, frames);

  *silent_frames = is_silent ? MIN (*silent_frames + frames, memory_frames) : 0;
  return was_silent && is_silent;
}
