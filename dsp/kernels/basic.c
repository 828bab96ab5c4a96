#include "dsp/kernels/basic.h"

#include "dsp/kernels/vector.h"

static void
multiply (float *out, const float *a, const float *b, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES)
    vec_store (out + i, vec_load (a + i) * vec_load (b + i));
}

static void
multiply_add (float *out, const float *a, const float *b, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES)
    vec_store (out + i, vec_load (out + i) + vec_load (a + i) * vec_load (b + i));
}

static void
mix (float *out, const float *a, float a_gain, const float *b, float b_gain, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES)
    vec_store (out + i, vec_load (a + i) * a_gain + vec_load (b + i) * b_gain);
}

static void
sum_difference (
    float *sum, float *difference, const float *a, const float *b, float gain, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec x = vec_load (a + i), y = vec_load (b + i);
    vec_store (sum + i, (x + y) * gain);
    vec_store (difference + i, (x - y) * gain);
  }
}

static float
dot (const float *a, const float *b, size_t count)
{
  StageVec sum = { 0 };
  for (size_t i = 0; i < count; i += STAGE_LANES)
    sum += vec_load (a + i) * vec_load (b + i);
  return vec_sum (sum);
}

static bool
is_negligible (const float *values, size_t count)
{
  const int32_t set_from_negligible_up = 0x78000000;
  StageVecInt bits = { 0 };

  for (size_t first = 0; first < count; first += 16) {
    STAGE_UNROLL
    for (size_t i = 0; i < 16; i += STAGE_LANES)
      bits |= (StageVecInt) vec_load (values + first + i);
  }
  return !vec_any ((bits & set_from_negligible_up) != 0);
}

const StageBasicKernels STAGE_KERNEL_TABLE (stage_basic_kernels) = {
  .multiply = multiply,
  .multiply_add = multiply_add,
  .mix = mix,
  .sum_difference = sum_difference,
  .dot = dot,
  .is_negligible = is_negligible,
};
