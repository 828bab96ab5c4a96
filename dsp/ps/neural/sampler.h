/* The state that both generative methods have: a model, its settings, and seeded draws from it. */
#pragma once

#include "dsp/blocks/random.h"
#include "dsp/ps/generator.h"
#include "dsp/ps/neural/predictor.h"
#include "dsp/ps/neural/stylist.h"

typedef struct {
  StagePsGenerator parent;
  StagePsNetwork network;
  StagePsFeatures features;
  StagePsStylist stylist;
  StagePsPatch *patch;
  StagePsPredictor *predictor;
  StageRandom random;
  unsigned seed;
  bool seed_changed; /* since the last start */
  float temperature, guidance;
  float model_temperature, model_guidance;
} StagePsSampler;

/* Call these two in turn. Clear the sampler even when one fails. */
bool stage_ps_sampler_open (
    StagePsSampler *sampler, const char *path, const char *kind, GError **error);
bool stage_ps_sampler_prepare (StagePsSampler *sampler, size_t patch_frames, GError **error);
void stage_ps_sampler_clear (StagePsSampler *sampler);

void stage_ps_sampler_configure (StagePsGenerator *generator, const StagePsSettings *settings);

/* Forgets the image so far, and starts from the seed. */
void stage_ps_sampler_start (StagePsSampler *sampler);
/* Forgets the music too. */
void stage_ps_sampler_reset (StagePsSampler *sampler);

/* Takes the next frame, and writes its features. */
void stage_ps_sampler_hear (
    StagePsSampler *sampler, const StagePsMono *mono, float features[STAGE_PS_FEATURES]);

/* Gives the patch, which is wholly masked, the style of the music so far. */
void stage_ps_sampler_restyle (StagePsSampler *sampler);

/* Draws the `count` cells of the last prediction. The tokens are valid whatever the weights are.
 * Unless it is NULL, `confidences` gets each one's log probability, plus noise of deviation
 * `noise`. */
void stage_ps_sampler_draw (StagePsSampler *sampler, size_t count, float temperature,
    uint8_t *tokens, float *confidences, float noise);
