#include "dsp/nn/dense.h"

#include <math.h>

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

/* `layer` has the sizes that are wanted, and gets those that the file has. */
static bool
load_integers (StageDense *layer, const StageGguf *file, const char *name, GError **error)
{
  g_autofree char *weight_name = g_strconcat (name, ".weight", NULL);
  g_autofree char *scale_name = g_strconcat (name, ".scale", NULL);
  const StageTensor *weight = stage_gguf_find_tensor (file, weight_name, layer->inputs / 2,
      2 * stage_round_up (layer->outputs, STAGE_DENSE_PADDING), error);

  if (!weight)
    return false;
  if (layer->inputs % 2 != 0 || weight->columns / 2 % STAGE_DENSE_PADDING != 0 ||
      weight->columns % 2 != 0)
    return stage_gguf_fail (
        file, error, STAGE_ERROR_FORMAT, "tensor '%s' is not padded", weight_name);
  layer->inputs = 2 * weight->rows;
  layer->outputs = weight->columns / 2;
  if (layer->inputs < STAGE_INTEGER_MIN_INPUTS || layer->inputs > STAGE_INTEGER_MAX_INPUTS ||
      layer->outputs > STAGE_DENSE_MAX_SIZE)
    return stage_gguf_fail (file, error, STAGE_ERROR_LIMIT,
        "tensor '%s' is beyond the limit of %d to %d inputs and %d outputs", weight_name,
        STAGE_INTEGER_MIN_INPUTS, STAGE_INTEGER_MAX_INPUTS, STAGE_DENSE_MAX_SIZE);
  layer->scale = stage_floats_load (file, scale_name, 1, layer->outputs, error);
  return layer->scale != NULL;
}

bool
stage_dense_load (StageDense *layer, const StageGguf *file, const char *name, size_t inputs,
    size_t outputs, GError **error)
{
  g_autofree char *weight_name = g_strconcat (name, ".weight", NULL);
  g_autofree char *bias_name = g_strconcat (name, ".bias", NULL);

  *layer = (StageDense){
    .kernels = STAGE_KERNELS (stage_nn_kernels),
    .integer_kernels = STAGE_KERNELS (stage_integer_kernels),
    .weight = stage_gguf_find_tensor (file, weight_name, 0, 0, error),
    .inputs = inputs,
    .outputs = outputs,
  };
  if (!layer->weight)
    return false;
  if (layer->weight->type == STAGE_TENSOR_I16 || layer->weight->type == STAGE_TENSOR_I8) {
    if (!load_integers (layer, file, name, error))
      return false;
  } else {
    if (!stage_weights_load (file, weight_name, inputs, outputs, error))
      return false;
    layer->inputs = layer->weight->rows;
    layer->outputs = layer->weight->columns;
  }
  layer->bias = stage_floats_load (file, bias_name, 1, layer->outputs, error);
  return layer->bias != NULL;
}

static void
run (const StageDense *layer, float *out, const float *in, size_t rows, bool rectifies)
{
  if (layer->scale) {
    layer->integer_kernels->run_rows (out, in, rows,
        &(StageIntegerLayer){ layer->weight->data, layer->weight->type, layer->scale, layer->bias,
            layer->inputs, layer->outputs, rectifies ? 0 : -INFINITY });
    return;
  }
  layer->kernels->dense (out, in, rows, layer->weight, layer->bias);
  if (rectifies)
    layer->kernels->relu (out, rows * layer->outputs);
}

void
stage_dense_run (const StageDense *layer, float *out, const float *in, size_t rows)
{
  run (layer, out, in, rows, false);
}

void
stage_dense_run_relu (const StageDense *layer, float *out, const float *in, size_t rows)
{
  run (layer, out, in, rows, true);
}
