#include "dsp/nn/dense.h"

#include "dsp/blocks/memory.h"

bool
stage_weights_check (
    const StageGguf *file, const char *name, const StageTensor *tensor, GError **error)
{
  return stage_tensor_is_finite (tensor) ||
      stage_gguf_fail (file, error, STAGE_ERROR_FORMAT,
          "damaged: tensor '%s' has values that are not finite", name);
}

const float *
stage_floats_load (
    const StageGguf *file, const char *name, size_t rows, size_t columns, GError **error)
{
  const StageTensor *tensor =
      stage_gguf_get_tensor (file, name, STAGE_TENSOR_F32, rows, columns, error);
  return tensor && stage_weights_check (file, name, tensor, error) ? tensor->data : NULL;
}

const StageTensor *
stage_weights_load (
    const StageGguf *file, const char *name, size_t rows, size_t columns, GError **error)
{
  const StageTensor *tensor = stage_gguf_find_tensor (
      file, name, rows, stage_round_up (columns, STAGE_DENSE_PADDING), error);
  if (!tensor)
    return NULL;

  if (tensor->rows > STAGE_DENSE_MAX_SIZE || tensor->columns > STAGE_DENSE_MAX_SIZE)
    stage_gguf_fail (file, error, STAGE_ERROR_LIMIT, "tensor '%s' is beyond the limit of %d by %d",
        name, STAGE_DENSE_MAX_SIZE, STAGE_DENSE_MAX_SIZE);
  else if (tensor->columns % STAGE_DENSE_PADDING != 0)
    stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "tensor '%s' is not padded", name);
  else if (tensor->type != STAGE_TENSOR_F32 && tensor->type != STAGE_TENSOR_F16 &&
      tensor->type != STAGE_TENSOR_Q8_0)
    stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "tensor '%s' has the wrong type", name);
  else if (stage_weights_check (file, name, tensor, error))
    return tensor;
  return NULL;
}

bool
stage_dense_load (StageDense *layer, const StageGguf *file, const char *name, size_t inputs,
    size_t outputs, GError **error)
{
  g_autofree char *weight_name = g_strconcat (name, ".weight", NULL);
  g_autofree char *bias_name = g_strconcat (name, ".bias", NULL);

  const StageTensor *weight = stage_weights_load (file, weight_name, inputs, outputs, error);
  if (!weight)
    return false;
  const float *bias = stage_floats_load (file, bias_name, 1, weight->columns, error);
  if (!bias)
    return false;

  *layer = (StageDense){
    .kernels = STAGE_KERNELS (stage_nn_kernels),
    .weight = weight,
    .bias = bias,
    .inputs = weight->rows,
    .outputs = weight->columns,
  };
  return true;
}
