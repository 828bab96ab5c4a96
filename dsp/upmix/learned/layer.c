#include "dsp/upmix/learned/layer.h"

#include <float.h>

#include "dsp/blocks/memory.h"
#include "dsp/nn/dense.h"

bool
stage_band_layer_load (StageBandLayer *layer, const StageGguf *file, const char *name,
    size_t inputs, size_t units, GError **error)
{
  g_autofree char *weight_name = g_strconcat (name, ".weight", NULL);
  g_autofree char *scale_name = g_strconcat (name, ".scale", NULL);
  g_autofree char *bias_name = g_strconcat (name, ".bias", NULL);
  const StageTensor *stored = stage_gguf_find_tensor (file, weight_name, units, inputs, error);

  if (!stored)
    return false;
  layer->weights = (StageBandWeights){ .inputs = inputs, .units = units };
  if (stored->type == STAGE_TENSOR_I8) {
    layer->weights.steps = STAGE_NEW (int16_t, units * inputs);
    for (size_t i = 0; i < units * inputs; i++)
      layer->weights.steps[i] = (int16_t) ((const int8_t *) stored->data)[i];
    layer->weights.scales = stage_floats_load (file, scale_name, 1, units, error);
  } else {
    layer->floats = stage_floats_load (file, weight_name, units, inputs, error);
  }
  if (layer->weights.scales || layer->floats)
    layer->biases = stage_floats_load (file, bias_name, 1, units, error);
  return layer->biases != NULL;
}

void
stage_band_layer_clear (StageBandLayer *layer)
{
  g_clear_pointer (&layer->weights.steps, stage_free);
}

/* The dense kernel with its operands swapped, so that its vectors lie along the bands. */
static void
multiply_floats (const StageBandLayer *layer, StageBandPlane *out, const StageBandPlane *in)
{
  static const StageBandPlane zeros;
  const StageTensor planes = { .type = STAGE_TENSOR_F32,
    .columns = STAGE_STEERING_BANDS,
    .rows = layer->weights.inputs,
    .data = in };

  STAGE_KERNELS (stage_nn_kernels)
      ->dense ((float *) out, layer->floats, layer->weights.units, &planes, zeros);
}

void
stage_band_layer_run (const StageBandLayer *layer, StageBandPlane *out, const StageBandPlane *in,
    const float *more_biases, bool rectified)
{
  const StageBandLayerKernels *kernels = STAGE_KERNELS (stage_band_layer_kernels);
  float biases[STAGE_BAND_LAYER_MOST_UNITS], floor = rectified ? 0 : -FLT_MAX;

  for (size_t unit = 0; unit < layer->weights.units; unit++)
    biases[unit] = layer->biases[unit] + (more_biases ? more_biases[unit] : 0);
  if (layer->floats) {
    multiply_floats (layer, out, in);
    kernels->activate (out, biases, layer->weights.units, floor);
  } else {
    kernels->dense (out, in, &layer->weights, biases, floor);
  }
}
