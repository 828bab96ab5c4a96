/* PS-AR (section 3.2): draws each frame's tokens from the lowest band to the highest. */
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/ps/neural/sampler.h"

#define FRAMES_PER_STYLE 8

typedef struct {
  StagePsSampler sampler;
  uint8_t last_tokens[STAGE_PS_BANDS];
  size_t frames; /* since the start */
} Autoregressive;

static void
autoregressive_free (StagePsGenerator *generator)
{
  stage_ps_sampler_clear ((StagePsSampler *) generator);
  stage_free (generator);
}

static StagePsGenerator *
autoregressive_create (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  StagePsSampler *sampler = &STAGE_NEW (Autoregressive, 1)->sampler;
  if (stage_ps_sampler_open (sampler, settings->model, "ps-autoregressive", error) &&
      stage_ps_sampler_prepare (sampler, 1, error))
    return &sampler->parent;
  autoregressive_free (&sampler->parent);
  return NULL;
}

static void
forget_image (Autoregressive *self)
{
  memset (self->last_tokens, STAGE_PS_MASK_TOKEN, sizeof self->last_tokens);
  self->frames = 0;
}

static void
autoregressive_reset (StagePsGenerator *generator)
{
  Autoregressive *self = (Autoregressive *) generator;
  stage_ps_sampler_reset (&self->sampler);
  forget_image (self);
}

static void
autoregressive_next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Autoregressive *self = (Autoregressive *) generator;
  StagePsSampler *sampler = &self->sampler;
  float features[STAGE_PS_FEATURES];

  if (sampler->seed_changed) {
    stage_ps_sampler_start (sampler);
    forget_image (self);
  }
  stage_ps_sampler_hear (sampler, mono, features);
  if (self->frames++ % FRAMES_PER_STYLE == 0)
    stage_ps_sampler_restyle (sampler);
  stage_ps_predictor_guide (sampler->predictor, sampler->guidance);
  stage_ps_predictor_hear (sampler->predictor, features);
  stage_ps_predictor_read (sampler->predictor, self->last_tokens);
  stage_ps_predictor_keep (sampler->predictor);

  for (StagePsCell cell = { 0 }; cell.band < STAGE_PS_BANDS; cell.band++) {
    stage_ps_predictor_predict (sampler->predictor, &cell, 1);
    stage_ps_sampler_draw (
        sampler, 1, sampler->temperature, &self->last_tokens[cell.band], NULL, 0);
    stage_ps_patch_reveal (sampler->patch, cell, self->last_tokens[cell.band]);
  }
  stage_ps_patch_finish (sampler->patch);
  stage_ps_dequantise (self->last_tokens, image);
}

const StagePsGeneratorClass stage_ps_autoregressive = {
  .in_songs = { 0.15f, 0.35f },
  .create = autoregressive_create,
  .configure = stage_ps_sampler_configure,
  .reset = autoregressive_reset,
  .next = autoregressive_next,
  .free = autoregressive_free,
};
