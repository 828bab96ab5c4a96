#include "dsp/nn/tensor.h"

#include <math.h>

uint64_t
stage_tensor_bytes (StageTensorType type, uint64_t count)
{
  switch (type) {
    case STAGE_TENSOR_F32:
    case STAGE_TENSOR_I32:
      return 4 * count;
    case STAGE_TENSOR_F16:
    case STAGE_TENSOR_I16:
      return 2 * count;
    case STAGE_TENSOR_I8:
      return count;
    case STAGE_TENSOR_Q8_0:
      if (count % STAGE_Q8_BLOCK_LENGTH == 0)
        return count / STAGE_Q8_BLOCK_LENGTH * sizeof (StageQ8Block);
  }
  return 0;
}

float
stage_half_to_float (uint16_t half)
{
  int exponent = half >> 10 & 0x1f, fraction = half & 0x3ff;
  float size;
  if (exponent == 0x1f)
    size = fraction ? NAN : INFINITY;
  else if (exponent == 0)
    size = (float) fraction * 0x1p-24f;
  else
    size = (float) (fraction | 0x400) * 0x1p-25f * (float) (1 << exponent);
  return half & 0x8000 ? -size : size;
}

static float
value_at (const StageTensor *tensor, size_t index)
{
  switch (tensor->type) {
    case STAGE_TENSOR_F32:
      return ((const float *) tensor->data)[index];
    case STAGE_TENSOR_F16:
      return stage_half_to_float (((const uint16_t *) tensor->data)[index]);
    case STAGE_TENSOR_I8:
      return ((const int8_t *) tensor->data)[index];
    case STAGE_TENSOR_I16:
      return ((const int16_t *) tensor->data)[index];
    case STAGE_TENSOR_I32:
      return (float) ((const int32_t *) tensor->data)[index];
    case STAGE_TENSOR_Q8_0:
      break;
  }
  const StageQ8Block *block = (const StageQ8Block *) tensor->data + index / STAGE_Q8_BLOCK_LENGTH;
  return stage_half_to_float (block->scale) * (float) block->steps[index % STAGE_Q8_BLOCK_LENGTH];
}

void
stage_tensor_read_row (const StageTensor *tensor, size_t row, float *out)
{
  for (size_t i = 0; i < tensor->columns; i++)
    out[i] = value_at (tensor, row * tensor->columns + i);
}

static bool
half_is_finite (uint16_t half)
{
  const uint16_t exponent_bits = 0x7c00;
  return (half & exponent_bits) != exponent_bits;
}

bool
stage_tensor_is_finite (const StageTensor *tensor)
{
  size_t count = tensor->rows * tensor->columns;
  bool finite = true;

  if (tensor->type == STAGE_TENSOR_F32)
    for (size_t i = 0; i < count; i++)
      finite &= isfinite (((const float *) tensor->data)[i]) != 0;
  else if (tensor->type == STAGE_TENSOR_F16)
    for (size_t i = 0; i < count; i++)
      finite &= half_is_finite (((const uint16_t *) tensor->data)[i]);
  else if (tensor->type == STAGE_TENSOR_Q8_0)
    for (size_t i = 0; i < count / STAGE_Q8_BLOCK_LENGTH; i++)
      finite &= half_is_finite (((const StageQ8Block *) tensor->data)[i].scale);
  return finite;
}
