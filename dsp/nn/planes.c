#include "dsp/nn/planes.h"

#include <float.h>
#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/nn/dense.h"

/* Of the sizes of one output's steps. With this, and their rounding, no sum can outgrow 32 bits. */
#define MOST_STEPS_IN_ALL 32000

/* Weights of 8 bits come with the size of their steps. Floats, which have none, are rounded. */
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
      layer->steps[(i / 2 * weights->rows + o) * 2 + i % 2] = (int16_t) lrint (gain * row[i]);
  }
}

bool
stage_plane_layer_load (StagePlaneLayer *layer, const StageGguf *file, const char *name,
    size_t inputs, size_t outputs, bool rectifies, GError **error)
{
  g_assert (inputs % 2 == 0 && inputs <= STAGE_PLANE_MOST_INPUTS);
  g_assert (outputs % STAGE_PLANE_OUTPUT_MULTIPLE == 0 && outputs <= STAGE_PLANE_MOST_OUTPUTS);
  g_autofree char *weight_name = g_strconcat (name, ".weight", NULL);
  g_autofree char *scale_name = g_strconcat (name, ".scale", NULL);
  g_autofree char *bias_name = g_strconcat (name, ".bias", NULL);
  const StageTensor *weights = stage_gguf_find_tensor (file, weight_name, outputs, inputs, error);
  if (!weights)
    return false;

  bool has_steps = weights->type == STAGE_TENSOR_I8;
  const float *floats = has_steps ? stage_floats_load (file, scale_name, 1, outputs, error)
                                  : stage_floats_load (file, weight_name, outputs, inputs, error);
  const float *biases = floats ? stage_floats_load (file, bias_name, 1, outputs, error) : NULL;
  if (!biases)
    return false;

  layer->steps = STAGE_NEW (int16_t, outputs * inputs);
  take_weights (layer, weights, has_steps ? floats : NULL);
  layer->integers = (StageIntegerLayer){ layer->steps, STAGE_TENSOR_I16, layer->scales, biases,
    inputs, outputs, rectifies ? 0 : -FLT_MAX };
  return true;
}

void
stage_plane_layer_clear (StagePlaneLayer *layer)
{
  g_clear_pointer (&layer->steps, stage_free);
}

void
stage_plane_layers_run (const StagePlaneLayer *layers, size_t count, float *out,
    const float *const *in, size_t length, const float *more_biases)
{
  g_assert (count > 0 && count <= STAGE_MOST_PLANE_LAYERS);
  float biases[STAGE_MOST_PLANE_LAYERS][STAGE_PLANE_MOST_OUTPUTS];
  StageIntegerLayer chain[STAGE_MOST_PLANE_LAYERS];

  for (size_t i = 0; i < count; i++) {
    chain[i] = layers[i].integers;
    if (!more_biases)
      continue;
    for (size_t o = 0; o < chain[i].outputs; o++)
      biases[i][o] = chain[i].biases[o] + *more_biases++;
    chain[i].biases = biases[i];
  }
  STAGE_KERNELS (stage_integer_kernels)->run_planes (out, in, length, chain, count);
}
