#include "dsp/upmix/diffuser-kernels.h"

#include "dsp/kernels/vector.h"
#include "dsp/processor.h"

enum {
  BLOCK_VECTORS = STAGE_BLOCK_FRAMES / STAGE_LANES
};

STAGE_INLINE void
run_stage (StageDiffuserStage stage, float gain, size_t position, StageVec *signal)
{
  size_t place = position & stage.mask;
  const float *past = stage.line + ((position - stage.delay_frames) & stage.mask);

  STAGE_UNROLL
  for (size_t v = 0; v < BLOCK_VECTORS; v++) {
    StageVec old = vec_load (past + v * STAGE_LANES), inner = signal[v] - gain * old;

    vec_store (stage.line + place + v * STAGE_LANES, inner);
    if (G_UNLIKELY (place == 0))
      vec_store (stage.line + stage.mask + 1 + v * STAGE_LANES, inner);
    signal[v] = gain * inner + old;
  }
}

/* Taking all stages of both sides in turn gives a store time to land before it is read back. */
static void
diffuse (StageDiffuser *restrict self, const float *const *in, float *const *out, size_t frames)
{
  for (size_t at = 0; at < frames; at += STAGE_BLOCK_FRAMES) {
    StageVec left[BLOCK_VECTORS], right[BLOCK_VECTORS];

    STAGE_UNROLL
    for (size_t v = 0; v < BLOCK_VECTORS; v++) {
      left[v] = vec_load (in[0] + at + v * STAGE_LANES);
      right[v] = vec_load (in[1] + at + v * STAGE_LANES);
    }
    for (unsigned s = 0; s < self->count; s++) {
      run_stage (self->stages[s][0], self->gain, self->position + at, left);
      run_stage (self->stages[s][1], self->gain, self->position + at, right);
    }
    STAGE_UNROLL
    for (size_t v = 0; v < BLOCK_VECTORS; v++) {
      vec_store (out[0] + at + v * STAGE_LANES, left[v]);
      vec_store (out[1] + at + v * STAGE_LANES, right[v]);
    }
  }
  self->position += frames;
}

const StageDiffuserKernels STAGE_KERNEL_TABLE (stage_diffuser_kernels) = {
  .diffuse = diffuse,
};
