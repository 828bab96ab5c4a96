#include "dsp/blocks/glide.h"

#include <math.h>

#include "dsp/kernels/basic.h"
#include "dsp/processor.h"

const float stage_silence[STAGE_CHUNK_FRAMES];

void
stage_glide_fade_out (StageSmoother *share)
{
  stage_smoother_jump (share, 1);
  stage_smoother_set (share, 0);
}

void
stage_glide_to_db (StageSmoother *gain, double db)
{
  stage_smoother_set (gain, (float) pow (10, db / 20));
}

void
stage_glide_scale (StageSmoother *gain, float *const *signals, size_t count, size_t frames)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);

  if (stage_smoother_moving (gain)) {
    float gains[STAGE_CHUNK_FRAMES];

    stage_smoother_fill (gain, gains, frames);
    for (size_t s = 0; s < count; s++)
      basic->multiply (signals[s], signals[s], gains, frames);
  } else if (gain->target != 1) {
    for (size_t s = 0; s < count; s++)
      stage_scale (signals[s], gain->target, frames);
  }
}

void
stage_glide_fade (StageSmoother *share, float *const *signals, const float *const *others,
    size_t count, size_t frames)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);

  if (stage_smoother_moving (share)) {
    float shares[STAGE_CHUNK_FRAMES], rests[STAGE_CHUNK_FRAMES];

    stage_smoother_fill (share, shares, frames);
    for (size_t i = 0; i < frames; i++)
      rests[i] = 1 - shares[i];
    for (size_t s = 0; s < count; s++) {
      basic->multiply (signals[s], signals[s], rests, frames);
      basic->multiply_add (signals[s], others[s], shares, frames);
    }
  } else if (share->target != 0) {
    for (size_t s = 0; s < count; s++)
      basic->mix (signals[s], signals[s], 1 - share->target, others[s], share->target, frames);
  }
}

void
stage_add_signal (float *sum, const float *signal, size_t frames)
{
  STAGE_KERNELS (stage_basic_kernels)->mix (sum, sum, 1, signal, 1, frames);
}

void
stage_scale (float *values, float gain, size_t count)
{
  STAGE_KERNELS (stage_basic_kernels)->mix (values, values, gain, values, 0, count);
}
