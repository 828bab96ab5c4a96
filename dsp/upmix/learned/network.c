/* The same weights serve every band. Each band's features are embedded; a band remembers its own
 * embeddings, and their mean over all bands tells every band what kind of scene it is in. */
#include "dsp/upmix/learned/network.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/nn/dense.h"
#include "dsp/nn/models.h"
#include "dsp/nn/planes.h"
#include "dsp/upmix/learned/version-1.h"

#define MODEL_KIND "steering"
#define MODEL_VERSION 2
#define BAND_MEMORY_S 0.3

enum {
  SPEECH_PLANE = STAGE_STEERING_FEATURES,
  ANCHOR_PLANE,
  MOST_INPUTS,
  MOST_EMBEDDING = STAGE_MOST_EMBEDDING_UNITS,
  MOST_SCENE_UNITS = 128,
  SCENE_MEMORIES = 2,
  FIRST_UNITS = 64,
  SECOND_UNITS = 32,
  MOST_OUTPUTS = 12,
  HEAD_LAYERS = 3,
};

static const double scene_memories_s[SCENE_MEMORIES] = { 0.8, 3 };

typedef struct {
  size_t inputs, embedding, scene_memories, scene_units, scene_biases, outputs;
} Sizes;

static const Sizes sizes_by_version[MODEL_VERSION + 1] = {
  [1] = { 32, 32, 1, 32, FIRST_UNITS, 8 },
  [2] = { MOST_INPUTS, MOST_EMBEDDING, SCENE_MEMORIES, MOST_SCENE_UNITS, FIRST_UNITS + SECOND_UNITS,
      MOST_OUTPUTS },
};

struct StageSteeringNetwork {
  _Alignas(64) StageBandPlane speech;
  StageBandPlane anchor, embedding[MOST_EMBEDDING], recalled[MOST_EMBEDDING], outputs[MOST_OUTPUTS];
  StageBandMemory memory;
  StagePooled scene_memories[SCENE_MEMORIES];
  float kept_in_silence; /* of `memory`, which is faded only when the silence ends */
  float band_kept, scene_kept[SCENE_MEMORIES];

  StageGguf *file;
  uint32_t version;
  Sizes sizes;
  StagePlaneLayer embed, head[HEAD_LAYERS];
  StageDense scene, scene_bias;
};

static bool
load_layers (StageSteeringNetwork *self, GError **error)
{
  const Sizes n = self->sizes;

  return stage_plane_layer_load (
             &self->embed, self->file, "embed", n.inputs, n.embedding, true, error) &&
      stage_plane_layer_load (
          &self->head[0], self->file, "first", n.inputs + n.embedding, FIRST_UNITS, true, error) &&
      stage_plane_layer_load (
          &self->head[1], self->file, "second", FIRST_UNITS, SECOND_UNITS, true, error) &&
      stage_plane_layer_load (
          &self->head[2], self->file, "output", SECOND_UNITS, n.outputs, false, error);
}

static bool
load (StageSteeringNetwork *self, GError **error)
{
  const StageGguf *file = self->file;

  self->version = stage_gguf_version (file);
  Sizes n = self->sizes = sizes_by_version[self->version];
  size_t scene_inputs = (1 + n.scene_memories) * n.embedding + 1;

  return load_layers (self, error) &&
      stage_dense_load (&self->scene, file, "scene", scene_inputs, n.scene_units, error) &&
      stage_dense_load (
          &self->scene_bias, file, "scene_bias", n.scene_units, n.scene_biases, error);
}

StageSteeringNetwork *
stage_steering_network_new (const char *path, double hop_s, GError **error)
{
  StageSteeringNetwork *self = STAGE_NEW (StageSteeringNetwork, 1);

  self->file = stage_model_open (path, MODEL_KIND, MODEL_VERSION, error);
  if (!self->file || !load (self, error)) {
    stage_steering_network_free (self);
    return NULL;
  }
  self->band_kept = (float) (1 - stage_average_weight (hop_s, BAND_MEMORY_S));
  for (int m = 0; m < SCENE_MEMORIES; m++)
    self->scene_kept[m] = (float) (1 - stage_average_weight (hop_s, scene_memories_s[m]));
  return self;
}

void
stage_steering_network_free (StageSteeringNetwork *self)
{
  if (!self)
    return;
  stage_plane_layer_clear (&self->embed);
  for (int i = 0; i < HEAD_LAYERS; i++)
    stage_plane_layer_clear (&self->head[i]);
  g_clear_pointer (&self->file, stage_gguf_unref);
  stage_free (self);
}

void
stage_steering_network_reset (StageSteeringNetwork *self)
{
  self->kept_in_silence = 1;
  memset (&self->memory, 0, sizeof self->memory);
  memset (self->scene_memories, 0, sizeof self->scene_memories);
}

/* A silent band has no weight, so the memories only fade. */
void
stage_steering_network_pass_silence (StageSteeringNetwork *self)
{
  self->kept_in_silence *= self->band_kept;
  for (size_t m = 0; m < SCENE_MEMORIES; m++) {
    self->scene_memories[m].weight *= self->scene_kept[m];
    for (size_t i = 0; i < MOST_EMBEDDING; i++)
      self->scene_memories[m].sums[i] *= self->scene_kept[m];
  }
}

/* From the mean embedding now and over time, and from `decoding`. */
static void
find_scene_biases (
    StageSteeringNetwork *self, const StagePooled *now, float decoding, float *biases)
{
  const size_t count = self->sizes.embedding;
  float inputs[(1 + SCENE_MEMORIES) * MOST_EMBEDDING + 1], units[MOST_SCENE_UNITS];
  float *next = inputs;

  for (size_t i = 0; i < count; i++)
    *next++ = now->sums[i] / (now->weight + STAGE_WEIGHT_FLOOR);
  for (size_t m = 0; m < self->sizes.scene_memories; m++) {
    StagePooled *past = &self->scene_memories[m];

    past->weight = self->scene_kept[m] * past->weight + now->weight;
    for (size_t i = 0; i < count; i++) {
      past->sums[i] = self->scene_kept[m] * past->sums[i] + now->sums[i];
      *next++ = past->sums[i] / (past->weight + STAGE_WEIGHT_FLOOR);
    }
  }
  *next = 2 * decoding - 1;

  stage_dense_run_relu (&self->scene, units, inputs, 1);
  stage_dense_run (&self->scene_bias, biases, units, 1);
}

static void
find_inputs (StageSteeringNetwork *self, const StageSteeringFeatures *features,
    StageSteeringHints hints, const float **inputs)
{
  for (size_t band = 0; band < STAGE_STEERING_BANDS; band++) {
    self->speech[band] = hints.speech ? 2 * hints.anchor * hints.speech[band] : 0;
    self->anchor[band] = hints.anchor;
  }
  for (size_t i = 0; i < STAGE_STEERING_FEATURES; i++)
    inputs[i] = features->planes[i];
  inputs[SPEECH_PLANE] = self->speech;
  inputs[ANCHOR_PLANE] = self->anchor;
  for (size_t i = 0; i < self->sizes.embedding; i++)
    inputs[self->sizes.inputs + i] = self->recalled[i];
}

StageBandPlane *
stage_steering_network_run (StageSteeringNetwork *self, const StageSteeringFeatures *features,
    const StageBandCovariances *now, StageSteeringHints hints)
{
  const StageFeatureKernels *kernels = STAGE_KERNELS (stage_feature_kernels);
  const StageBandPlane *embedding = (const StageBandPlane *) self->embedding;
  const size_t units = self->sizes.embedding;
  const float *inputs[MOST_INPUTS + MOST_EMBEDDING];
  StagePooled pooled;
  float biases[FIRST_UNITS + SECOND_UNITS + MOST_OUTPUTS] = { 0 };

  if (self->kept_in_silence < 1)
    stage_scale (
        (float *) &self->memory, self->kept_in_silence, sizeof self->memory / sizeof (float));
  self->kept_in_silence = 1;
  find_inputs (self, features, hints, inputs);
  stage_plane_layers_run (
      &self->embed, 1, (float *) self->embedding, inputs, STAGE_STEERING_BANDS, NULL);
  kernels->pool (embedding, units, now, &pooled);
  kernels->remember (&self->memory, self->band_kept, embedding, units, now, self->recalled);
  find_scene_biases (self, &pooled, hints.decoding, biases);
  stage_plane_layers_run (
      self->head, HEAD_LAYERS, (float *) self->outputs, inputs, STAGE_STEERING_BANDS, biases);
  if (self->version == 1)
    stage_steering_convert_version_1 (self->outputs);
  return self->outputs;
}
