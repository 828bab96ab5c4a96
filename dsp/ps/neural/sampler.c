#include "dsp/ps/neural/sampler.h"

#include <math.h>

#define MIN_TEMPERATURE 1e-3f

bool
stage_ps_sampler_open (StagePsSampler *sampler, const char *path, const char *kind, GError **error)
{
  return stage_ps_network_load (&sampler->network, path, kind, error) &&
      stage_gguf_get_float (sampler->network.file, "soundstage.temperature", 0,
          STAGE_PS_MAX_TEMPERATURE, &sampler->model_temperature, error) &&
      stage_gguf_get_float (sampler->network.file, "soundstage.guidance", 0, STAGE_PS_MAX_GUIDANCE,
          &sampler->model_guidance, error);
}

bool
stage_ps_sampler_prepare (StagePsSampler *sampler, size_t patch_frames, GError **error)
{
  if (!stage_ps_stylist_load (&sampler->stylist, sampler->network.file, error))
    return false;
  sampler->patch = stage_ps_patch_new (patch_frames);
  sampler->predictor =
      stage_ps_predictor_new (&sampler->network, sampler->patch, patch_frames, error);
  return sampler->predictor != NULL;
}

void
stage_ps_sampler_clear (StagePsSampler *sampler)
{
  g_clear_pointer (&sampler->predictor, stage_ps_predictor_free);
  g_clear_pointer (&sampler->patch, stage_ps_patch_free);
  stage_ps_stylist_clear (&sampler->stylist);
  stage_ps_network_clear (&sampler->network);
}

void
stage_ps_sampler_configure (StagePsGenerator *generator, const StagePsSettings *settings)
{
  StagePsSampler *sampler = (StagePsSampler *) generator;

  sampler->seed_changed |= settings->seed != sampler->seed;
  sampler->seed = settings->seed;
  sampler->temperature =
      settings->temperature < 0 ? sampler->model_temperature : (float) settings->temperature;
  sampler->guidance = settings->guidance < 0 ? sampler->model_guidance : (float) settings->guidance;
}

void
stage_ps_sampler_start (StagePsSampler *sampler)
{
  stage_ps_stylist_seed (&sampler->stylist, sampler->seed);
  sampler->random = stage_random_seeded (sampler->seed);
  sampler->seed_changed = false;
  stage_ps_patch_reset (sampler->patch);
  stage_ps_predictor_reset (sampler->predictor);
}

void
stage_ps_sampler_reset (StagePsSampler *sampler)
{
  sampler->features = (StagePsFeatures){ 0 };
  stage_ps_stylist_reset (&sampler->stylist);
  stage_ps_sampler_start (sampler);
}

void
stage_ps_sampler_hear (
    StagePsSampler *sampler, const StagePsMono *mono, float features[STAGE_PS_FEATURES])
{
  bool has_sound = stage_ps_features_update (&sampler->features, mono->power);

  stage_ps_features_read (&sampler->features, features);
  if (has_sound)
    stage_ps_stylist_hear (&sampler->stylist, features, mono->power);
}

void
stage_ps_sampler_restyle (StagePsSampler *sampler)
{
  StagePsStyle style = stage_ps_stylist_choose (&sampler->stylist);
  stage_ps_patch_set_style (sampler->patch, &style);
}

/* As stage_random_gaussian(), at a third of the cost. */
static float
rough_gaussian (StageRandom *random)
{
  float radius = sqrtf (-2 * logf ((float) stage_random_uniform (random)));
  return radius * cosf ((float) (2 * G_PI * stage_random_uniform (random)));
}

void
stage_ps_sampler_draw (StagePsSampler *sampler, size_t count, float temperature, uint8_t *tokens,
    float *confidences, float noise)
{
  const StagePsDrawKernels *kernels = STAGE_KERNELS (stage_ps_draw_kernels);
  const float coldness = 1 / MAX (temperature, MIN_TEMPERATURE);
  const int centred_step = STAGE_PS_IID_STEPS / 2;
  StagePsCellPlane logits[STAGE_PS_IID_STEPS], uniforms[2] = { { 0 } }, iid = { 0 }, ic = { 0 },
                                               probabilities = { 0 };

  for (size_t c = 0; c < count; c++) {
    uniforms[0][c] = (float) stage_random_uniform (&sampler->random);
    uniforms[1][c] = (float) stage_random_uniform (&sampler->random);
    if (confidences)
      confidences[c] = noise * rough_gaussian (&sampler->random);
    iid[c] = (float) centred_step;
    probabilities[c] = 1;
  }
  stage_ps_predictor_iid_logits (sampler->predictor, coldness, logits);
  kernels->draw (iid, probabilities, logits, STAGE_PS_IID_STEPS, uniforms[0], count);
  stage_ps_predictor_ic_logits (sampler->predictor, iid, coldness, logits);
  kernels->draw (ic, probabilities, logits, STAGE_PS_IC_STEPS, uniforms[1], count);
  for (size_t c = 0; c < count; c++) {
    tokens[c] = (uint8_t) (STAGE_PS_IC_STEPS * iid[c] + ic[c]);
    if (confidences)
      confidences[c] += logf (probabilities[c]);
  }
}
