#include "dsp/ps/neural/sampler.h"

#include <math.h>

#include "dsp/blocks/memory.h"

#define MIN_TEMPERATURE 1e-3f
#define PADDED_STEPS 32
#define IMPOSSIBLE_LOGIT (-1e30f)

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
  sampler->styles =
      stage_gguf_find_tensor (sampler->network.file, "styles", 0, STAGE_PS_STYLE_VALUES, error);
  if (!sampler->styles ||
      !stage_weights_check (sampler->network.file, "styles", sampler->styles, error))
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
  /* The default seed gets the first style, which is the most ordinary. */
  size_t row = (sampler->seed - stage_ps_defaults.seed) % sampler->styles->rows;
  StagePsStyle style;

  stage_tensor_read_row (sampler->styles, row, (float *) &style);
  sampler->random = stage_random_seeded (sampler->seed);
  sampler->seed_changed = false;
  stage_ps_patch_reset (sampler->patch, &style);
  stage_ps_predictor_reset (sampler->predictor);
}

/* Turns the logits into probabilities, and multiplies `probability` by that of the step drawn.
 * Logits that are not numbers give `neutral_step`. */
static int
draw_step (StagePsSampler *sampler, float logits[PADDED_STEPS], int steps, int neutral_step,
    float temperature, float *probability)
{
  const int padded = (int) stage_round_up (steps, 16);
  const float coldness = 1 / MAX (temperature, MIN_TEMPERATURE);

  for (int i = 0; i < steps; i++)
    logits[i] *= coldness;
  for (int i = steps; i < padded; i++)
    logits[i] = IMPOSSIBLE_LOGIT;
  STAGE_KERNELS (stage_nn_kernels)->softmax (logits, padded);

  float left = (float) stage_random_uniform (&sampler->random);
  int step = neutral_step;
  for (int i = 0; i < steps && left >= 0; i++) {
    if (logits[i] > 0)
      step = i;
    left -= logits[i];
  }
  *probability *= logits[step];
  return step;
}

StagePsDraw
stage_ps_sampler_draw (StagePsSampler *sampler, size_t index, float temperature)
{
  float logits[PADDED_STEPS], probability = 1;

  stage_ps_predictor_iid_logits (sampler->predictor, index, logits);
  int iid = draw_step (
      sampler, logits, STAGE_PS_IID_STEPS, STAGE_PS_IID_STEPS / 2, temperature, &probability);
  stage_ps_predictor_ic_logits (sampler->predictor, index, iid, logits);
  int ic = draw_step (sampler, logits, STAGE_PS_IC_STEPS, 0, temperature, &probability);
  return (StagePsDraw){ (uint8_t) (STAGE_PS_IC_STEPS * iid + ic), logf (probability) };
}
