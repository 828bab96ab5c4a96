#include "dsp/nn/planes.h"

#include <float.h>
#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/nn/dense.h"

/* Of the sizes of one output's steps. With this, and their rounding, no sum can outgrow 32 bits. */
#define MOST_STEPS_IN_ALL 32000

/* Returns how many are not slow. */
static size_t
order_inputs (uint8_t *order, StagePlaneShape shape)
{
  size_t quick = 0;

  for (size_t i = 0; i < shape.inputs; i++)
    if (!shape.is_slow || !shape.is_slow[i])
      order[quick++] = (uint8_t) i;
  for (size_t i = 0, next = quick; next < shape.inputs; i++)
    if (shape.is_slow[i])
      order[next++] = (uint8_t) i;
  return quick;
}

/* Weights of 8 bits come with the size of their `steps`. Floats, which have none, are rounded. */
static void
take_weights (StagePlaneLayer *layer, const StageTensor *weights, const float *step_sizes)
{
  for (size_t o = 0; o < weights->rows; o++) {
    float row[STAGE_PLANE_MOST_INPUTS];
    double sizes = FLT_MIN;

    stage_tensor_read_row (weights, o, row);
    for (size_t i = 0; i < weights->columns; i++)
      sizes += fabsf (row[i]);
    double gain = step_sizes ? 1 : MOST_STEPS_IN_ALL / sizes;

    layer->scales[o] = (float) ((step_sizes ? step_sizes[o] : 1 / gain) / STAGE_PLANE_STEPS);
    for (size_t i = 0; i < weights->columns; i++)
      layer->steps[(i / 2 * weights->rows + o) * 2 + i % 2] =
          (int16_t) lrint (gain * row[layer->order[i]]);
  }
}

bool
stage_plane_layer_load (StagePlaneLayer *layer, const StageGguf *file, const char *name,
    StagePlaneShape shape, GError **error)
{
  static const float zeros[STAGE_PLANE_MOST_OUTPUTS];
  g_autofree char *weight_name = g_strconcat (name, ".weight", NULL);
  g_autofree char *scale_name = g_strconcat (name, ".scale", NULL);
  g_autofree char *bias_name = g_strconcat (name, ".bias", NULL);
  const StageTensor *weights =
      stage_gguf_find_tensor (file, weight_name, shape.outputs, shape.inputs, error);
  if (!weights)
    return false;

  bool has_steps = weights->type == STAGE_TENSOR_I8;
  const float *floats = has_steps
      ? stage_floats_load (file, scale_name, 1, shape.outputs, error)
      : stage_floats_load (file, weight_name, shape.outputs, shape.inputs, error);
  const float *biases =
      floats ? stage_floats_load (file, bias_name, 1, shape.outputs, error) : NULL;
  if (!biases)
    return false;

  g_assert (shape.inputs <= STAGE_PLANE_MOST_INPUTS && shape.outputs <= STAGE_PLANE_MOST_OUTPUTS);
  size_t quick = order_inputs (layer->order, shape), slow = shape.inputs - quick;
  g_assert (quick % 2 == 0 && slow % 2 == 0 && shape.outputs % STAGE_PLANE_OUTPUT_MULTIPLE == 0);

  layer->length = shape.length;
  layer->steps = STAGE_NEW (int16_t, shape.outputs * shape.inputs);
  layer->slow_sums = slow ? STAGE_NEW (float, shape.outputs *shape.length) : NULL;
  take_weights (layer, weights, has_steps ? floats : NULL);
  layer->quick = (StageIntegerLayer){ layer->steps, STAGE_TENSOR_I16, layer->scales, biases, quick,
    shape.outputs, shape.rectifies ? 0 : -FLT_MAX, STAGE_PLANE_LARGEST };
  layer->slow = (StageIntegerLayer){ layer->steps + quick * shape.outputs, STAGE_TENSOR_I16,
    layer->scales, zeros, slow, shape.outputs, -FLT_MAX, FLT_MAX };
  return true;
}

void
stage_plane_layer_clear (StagePlaneLayer *layer)
{
  g_clear_pointer (&layer->steps, stage_free);
  g_clear_pointer (&layer->slow_sums, stage_free);
}

static void
pick_planes (const float **picked, const float *const *in, const uint8_t *order, size_t count)
{
  for (size_t i = 0; i < count; i++)
    picked[i] = in[order[i]];
}

void
stage_plane_layer_renew (StagePlaneLayer *layer, const float *const *in)
{
  const float *picked[STAGE_PLANE_MOST_INPUTS];

  if (!layer->slow_sums)
    return;
  pick_planes (picked, in, layer->order + layer->quick.inputs, layer->slow.inputs);
  STAGE_KERNELS (stage_integer_kernels)
      ->run_planes (layer->slow_sums, picked, NULL, layer->length, &layer->slow, 1);
}

void
stage_plane_layers_run (const StagePlaneLayer *layers, size_t count, float *out,
    const float *const *in, const float *more_biases)
{
  g_assert (count > 0 && count <= STAGE_MOST_PLANE_LAYERS);
  const float *picked[STAGE_PLANE_MOST_INPUTS];
  float biases[STAGE_MOST_PLANE_LAYERS][STAGE_PLANE_MOST_OUTPUTS];
  StageIntegerLayer chain[STAGE_MOST_PLANE_LAYERS];

  for (size_t i = 0; i < count; i++) {
    chain[i] = layers[i].quick;
    if (!more_biases)
      continue;
    for (size_t o = 0; o < chain[i].outputs; o++)
      biases[i][o] = chain[i].biases[o] + *more_biases++;
    chain[i].biases = biases[i];
  }
  pick_planes (picked, in, layers->order, layers->quick.inputs);
  STAGE_KERNELS (stage_integer_kernels)
      ->run_planes (out, picked, layers->slow_sums, layers->length, chain, count);
}
