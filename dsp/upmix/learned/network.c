/* The same weights serve every band. Each band's features are embedded; a band remembers its own
 * embeddings, and their mean over all bands tells every band what kind of scene it is in. */
#include "dsp/upmix/learned/network.h"

#include <float.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/nn/dense.h"
#include "dsp/nn/models.h"
#include "dsp/upmix/learned/features.h"

#define MODEL_KIND "steering"
#define MODEL_VERSION 1
#define BAND_MEMORY_S 0.3
#define SCENE_MEMORY_S 0.8
#define WEIGHT_FLOOR 1e-20f

enum {
  EMBEDDING = STAGE_EMBEDDING_UNITS,
  /* The mean embedding now, the same over time, and whether the input is matrix-encoded. */
  SCENE_INPUTS = 2 * EMBEDDING + 1,
  SCENE_UNITS = 32,
  FIRST_INPUTS = STAGE_STEERING_FEATURES + EMBEDDING,
  FIRST_UNITS = 64,
  SECOND_UNITS = 32,
};

/* A layer that runs on all bands at once. Its weights have a row for each unit. */
typedef struct {
  const float *weights, *biases;
  size_t inputs, units;
} BandLayer;

struct StageSteeringNetwork {
  _Alignas(64) StageBandPlane inputs[FIRST_INPUTS]; /* the features, then what is recalled */
  StageBandPlane wide[FIRST_UNITS], narrow[MAX (EMBEDDING, SECOND_UNITS)];
  StageBandPlane zeros;
  StageBandMemory memory;
  StagePooled scene_memory;
  StageSteeringFeatures features;
  float band_kept, scene_kept;

  const StageSteeringKernels *kernels;
  StageGguf *file;
  BandLayer embed, first, second, output;
  StageDense scene, scene_bias;
};

static bool
load_layer (BandLayer *layer, const StageGguf *file, const char *name, size_t inputs, size_t units,
    GError **error)
{
  g_autofree char *weight_name = g_strconcat (name, ".weight", NULL);
  g_autofree char *bias_name = g_strconcat (name, ".bias", NULL);

  *layer = (BandLayer){ .inputs = inputs, .units = units };
  layer->weights = stage_floats_load (file, weight_name, units, inputs, error);
  if (layer->weights)
    layer->biases = stage_floats_load (file, bias_name, 1, units, error);
  return layer->biases != NULL;
}

static bool
load (StageSteeringNetwork *self, GError **error)
{
  const StageGguf *file = self->file;

  return load_layer (&self->embed, file, "embed", STAGE_STEERING_FEATURES, EMBEDDING, error) &&
      load_layer (&self->first, file, "first", FIRST_INPUTS, FIRST_UNITS, error) &&
      load_layer (&self->second, file, "second", FIRST_UNITS, SECOND_UNITS, error) &&
      load_layer (&self->output, file, "output", SECOND_UNITS, STAGE_STEERING_OUTPUTS, error) &&
      stage_dense_load (&self->scene, file, "scene", SCENE_INPUTS, SCENE_UNITS, error) &&
      stage_dense_load (&self->scene_bias, file, "scene_bias", SCENE_UNITS, FIRST_UNITS, error);
}

StageSteeringNetwork *
stage_steering_network_new (
    const char *path, const StageSteeringBands *bands, double hop_s, GError **error)
{
  StageSteeringNetwork *self = STAGE_NEW (StageSteeringNetwork, 1);

  self->file = stage_model_open (path, MODEL_KIND, MODEL_VERSION, error);
  if (!self->file || !load (self, error)) {
    stage_steering_network_free (self);
    return NULL;
  }
  self->kernels = STAGE_KERNELS (stage_steering_kernels);
  self->band_kept = (float) (1 - stage_average_weight (hop_s, BAND_MEMORY_S));
  self->scene_kept = (float) (1 - stage_average_weight (hop_s, SCENE_MEMORY_S));
  stage_steering_features_init (&self->features, bands, hop_s);
  return self;
}

void
stage_steering_network_free (StageSteeringNetwork *self)
{
  if (!self)
    return;
  g_clear_pointer (&self->file, stage_gguf_unref);
  stage_free (self);
}

void
stage_steering_network_reset (StageSteeringNetwork *self)
{
  stage_steering_features_reset (&self->features);
  memset (&self->memory, 0, sizeof self->memory);
  memset (&self->scene_memory, 0, sizeof self->scene_memory);
}

/* The dense kernel with its operands swapped, so that its vectors lie along the bands. */
static void
run_layer (const StageSteeringNetwork *self, const BandLayer *layer, StageBandPlane *out,
    StageBandPlane *in, const float *biases, float floor)
{
  const StageTensor planes = {
    .type = STAGE_TENSOR_F32, .columns = STAGE_STEERING_BANDS, .rows = layer->inputs, .data = in
  };

  self->scene.kernels->dense ((float *) out, layer->weights, layer->units, &planes, self->zeros);
  self->kernels->activate (out, biases, layer->units, floor);
}

static void
find_first_biases (StageSteeringNetwork *self, const StagePooled *now, bool encoded, float *biases)
{
  StagePooled *past = &self->scene_memory;
  float inputs[SCENE_INPUTS], units[SCENE_UNITS];

  past->weight = self->scene_kept * past->weight + now->weight;
  for (int i = 0; i < EMBEDDING; i++) {
    past->sums[i] = self->scene_kept * past->sums[i] + now->sums[i];
    inputs[i] = now->sums[i] / (now->weight + WEIGHT_FLOOR);
    inputs[EMBEDDING + i] = past->sums[i] / (past->weight + WEIGHT_FLOOR);
  }
  inputs[SCENE_INPUTS - 1] = encoded ? 1 : -1;

  stage_dense_run_relu (&self->scene, units, inputs, 1);
  stage_dense_run (&self->scene_bias, biases, units, 1);
  for (int i = 0; i < FIRST_UNITS; i++)
    biases[i] += self->first.biases[i];
}

StageBandPlane *
stage_steering_network_run (
    StageSteeringNetwork *self, const StageBandCovariances *now, bool encoded)
{
  StagePooled pooled;
  float first_biases[FIRST_UNITS];

  stage_steering_features_advance (&self->features, now, self->inputs);
  run_layer (self, &self->embed, self->narrow, self->inputs, self->embed.biases, 0);
  self->kernels->remember (&self->memory, self->band_kept, (const StageBandPlane *) self->narrow,
      now, self->inputs + STAGE_STEERING_FEATURES, &pooled);
  find_first_biases (self, &pooled, encoded, first_biases);

  run_layer (self, &self->first, self->wide, self->inputs, first_biases, 0);
  run_layer (self, &self->second, self->narrow, self->wide, self->second.biases, 0);
  run_layer (self, &self->output, self->wide, self->narrow, self->output.biases, -FLT_MAX);
  return self->wide;
}
