#include "dsp/kernels/filter.h"

#include "dsp/kernels/vector.h"

enum {
  BLOCK = STAGE_FILTER_BLOCK,
  BLOCK_VECTORS = BLOCK / STAGE_LANES
};

static void
two_state (
    const StageBlockFilter *filter, float state[2], const float *in, float *out, size_t count)
{
  float first = state[0], second = state[1];

  for (size_t at = 0; at < count; at += BLOCK) {
    StageVec result[BLOCK_VECTORS], to_first = { 0 }, to_second = { 0 };

    STAGE_UNROLL
    for (int v = 0; v < BLOCK_VECTORS; v++) {
      const int lane = v * STAGE_LANES;
      StageVec even = { 0 }, odd = { 0 }, x = vec_load (in + at + lane);

      STAGE_UNROLL
      for (int j = 0; j < lane + STAGE_LANES; j += 2) {
        even += in[at + j] * vec_load (filter->impulse + BLOCK + lane - j);
        odd += in[at + j + 1] * vec_load (filter->impulse + BLOCK + lane - j - 1);
      }
      result[v] = even + odd + first * vec_load (filter->state_to_output[0] + lane) +
          second * vec_load (filter->state_to_output[1] + lane);
      to_first += x * vec_load (filter->input_to_state[0] + lane);
      to_second += x * vec_load (filter->input_to_state[1] + lane);
    }
    STAGE_UNROLL
    for (int v = 0; v < BLOCK_VECTORS; v++)
      vec_store (out + at + v * STAGE_LANES, result[v]);

    const float (*change)[2] = filter->state_change;
    float first_step = vec_sum (to_first) + change[0][0] * first + change[0][1] * second;
    second += vec_sum (to_second) + change[1][0] * first + change[1][1] * second;
    first += first_step;
  }
  state[0] = first;
  state[1] = second;
}

static void
allpass (float *line, size_t delay, float gain, const float *in, float *out, size_t count)
{
  const float *past = line - delay;

  if (delay < STAGE_LANES) {
    for (size_t i = 0; i < count; i++) {
      float old = past[i], inner = in[i] - gain * old;
      line[i] = inner;
      out[i] = gain * inner + old;
    }
    return;
  }
  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec old = vec_load (past + i), inner = vec_load (in + i) - gain * old;
    vec_store (line + i, inner);
    vec_store (out + i, gain * inner + old);
  }
}

const StageFilterKernels STAGE_KERNEL_TABLE (stage_filter_kernels) = {
  .two_state = two_state,
  .allpass = allpass,
};
