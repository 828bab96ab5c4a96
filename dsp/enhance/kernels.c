#include "dsp/enhance/kernels.h"

#include "dsp/kernels/vector.h"

static void
mix (StageLatticeChunk *chunk, const float *const *mid, const float *const *side, float *const *out,
    size_t count)
{
  const StageLatticeGains gains = chunk->gains, change = chunk->change;
  StageVec mid_in = vec_load (chunk->input.mid), side_in = vec_load (chunk->input.side);
  StageVec mid_out = vec_load (chunk->output.mid), side_out = vec_load (chunk->output.side);
  StageVec progress = (vec_iota () + (float) chunk->position) / STAGE_CHUNK_FRAMES;

  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec m = { 0 }, s = { 0 };

    STAGE_UNROLL
    for (int b = 0; b < STAGE_BRANCHES; b++) {
      m += (gains.mid[b] + progress * change.mid[b]) * vec_load (mid[b] + i);
      s += (gains.side[b] + progress * change.side[b]) * vec_load (side[b] + i);
    }
    mid_in += vec_load (mid[0] + i) * vec_load (mid[0] + i);
    side_in += vec_load (side[0] + i) * vec_load (side[0] + i);
    mid_out += m * m;
    side_out += s * s;
    vec_store (out[0] + i, m + s);
    vec_store (out[1] + i, m - s);
    progress += (float) STAGE_LANES / STAGE_CHUNK_FRAMES;
  }
  vec_store (chunk->input.mid, mid_in);
  vec_store (chunk->input.side, side_in);
  vec_store (chunk->output.mid, mid_out);
  vec_store (chunk->output.side, side_out);
  chunk->position += count;
}

const StageEnhanceKernels STAGE_KERNEL_TABLE (stage_enhance_kernels) = {
  .mix = mix,
};
