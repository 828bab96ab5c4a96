#include "dsp/upmix/offset.h"

#include "dsp/kernels/vector.h"

enum {
  BLOCK = STAGE_BLOCK_FRAMES,
  BLOCKS = STAGE_CHUNK_FRAMES / BLOCK,
};

/* The sums of STAGE_LANES blocks, or of the `count` that there are. */
STAGE_INLINE StageVec
sum_blocks (const float *in, size_t count)
{
  StageVec sums[STAGE_LANES];

  STAGE_UNROLL
  for (size_t b = 0; b < STAGE_LANES; b++) {
    const float *block = in + MIN (b, count - 1) * BLOCK;

    sums[b] = vec_load (block);
    for (int lane = STAGE_LANES; lane < BLOCK; lane += STAGE_LANES)
      sums[b] += vec_load (block + lane);
  }
  return vec_sum_each (sums);
}

static void
remove_offset (StageOffset *state, double weight, const float *in, float *out, size_t frames)
{
  size_t blocks = frames / BLOCK;
  double mean = state->mean, offset = state->offset;
  float sums[BLOCKS], offsets[BLOCKS + 1] = { (float) offset };

  for (size_t b = 0; b < blocks; b += STAGE_LANES)
    vec_store (sums + b, (float) (weight / BLOCK) * sum_blocks (in + b * BLOCK, blocks - b));
  for (size_t b = 0; b < blocks; b++) {
    offset = (1 - weight) * offset + weight * mean;
    mean = (1 - weight) * mean + sums[b];
    offsets[b + 1] = (float) offset;
  }
  *state = (StageOffset){ mean, offset };

  for (size_t b = 0; b < blocks; b++)
    for (int lane = 0; lane < BLOCK; lane += STAGE_LANES) {
      StageVec along = (vec_iota () + (float) lane) / BLOCK;
      StageVec line = offsets[b] * (1 - along) + offsets[b + 1] * along;

      line = vec_select (vec_abs (line) < STAGE_NEGLIGIBLE_OFFSET, (StageVec){ 0 }, line);
      vec_store (out + b * BLOCK + lane, vec_load (in + b * BLOCK + lane) - line);
    }
}

const StageOffsetKernels STAGE_KERNEL_TABLE (stage_offset_kernels) = {
  .remove = remove_offset,
};
