/* PS-Reg (section 4.1): the network's best guess at each frame's image. */
#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/ps/generator.h"
#include "dsp/ps/neural/network.h"

typedef struct {
  StagePsGenerator parent;
  StagePsNetwork network;
  StageTransformer *transformer;
  StageDense image_in, image_out;
  StagePsFeatures features;
  float *row, *outputs;
} Regression;

static void
regression_free (StagePsGenerator *generator)
{
  Regression *self = (Regression *) generator;
  stage_transformer_free (self->transformer);
  stage_ps_network_clear (&self->network);
  stage_free (self->row);
  stage_free (self->outputs);
  stage_free (self);
}

static bool
load (Regression *self, const char *path, GError **error)
{
  if (!stage_ps_network_load (&self->network, path, "ps-regression", error))
    return false;
  const StageGguf *file = self->network.file;
  size_t width = self->network.shape.width;
  self->transformer = stage_transformer_new (file, self->network.shape, 1, error);
  return self->transformer &&
      stage_dense_load (&self->image_in, file, "image_in", width, 2 * width, error) &&
      stage_dense_load (&self->image_out, file, "image_out", 2 * width, 2 * STAGE_PS_BANDS, error);
}

static StagePsGenerator *
regression_create (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  Regression *self = STAGE_NEW (Regression, 1);
  if (!load (self, settings->model, error)) {
    regression_free (&self->parent);
    return NULL;
  }
  self->row = STAGE_NEW (float, self->network.shape.width);
  self->outputs = STAGE_NEW (float, self->image_out.outputs);
  return &self->parent;
}

static void
regression_reset (StagePsGenerator *generator)
{
  Regression *self = (Regression *) generator;
  self->features = (StagePsFeatures){ 0 };
  stage_transformer_reset (self->transformer);
}

static void
regression_next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Regression *self = (Regression *) generator;
  float features[STAGE_PS_FEATURES];

  stage_ps_features_update (&self->features, mono->power);
  stage_ps_features_read (&self->features, features);
  stage_ps_network_hear (&self->network, self->row, features, 1);
  stage_transformer_run (self->transformer, self->row, 1);
  stage_transformer_keep (self->transformer);
  stage_dense_run_relu (&self->image_in, self->network.hidden, self->row, 1);
  stage_dense_run (&self->image_out, self->outputs, self->network.hidden, 1);

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    float iid_db = self->outputs[b] / STAGE_PS_IID_WEIGHT, ic = self->outputs[STAGE_PS_BANDS + b];
    if (isfinite (iid_db) && isfinite (ic)) {
      image->iid_db[b] = CLAMP (iid_db, -STAGE_PS_IID_CLIP_DB, STAGE_PS_IID_CLIP_DB);
      image->ic[b] = CLAMP (ic, -1, 1);
    }
  }
}

const StagePsGeneratorClass stage_ps_regression = {
  .create = regression_create,
  .reset = regression_reset,
  .next = regression_next,
  .free = regression_free,
};
