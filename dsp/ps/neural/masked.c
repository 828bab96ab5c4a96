/* PS-MTM (section 3.3): draws the second half of each patch in a few steps, fixing the tokens that
 * it is surest of first. The steps are spread over several frames, so that none takes long. */
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/ps/neural/sampler.h"

typedef struct {
  StagePsSampler sampler;
  uint32_t model_steps, steps;
  size_t hop;         /* half a patch, in frames */
  size_t work_frames; /* over which its steps are spread */

  /* A row of features for each frame of a hop. */
  float *arriving, *current, *previous;
  size_t arrived;

  size_t patch_steps, steps_done;
  size_t masked_count;
  StagePsCell *masked;
  uint8_t *drawn; /* for each masked cell */
  float *confidences;

  uint8_t *finished; /* the tokens of the last hop */
  size_t played;     /* how many of its frames */
} Masked;

static void
masked_free (StagePsGenerator *generator)
{
  Masked *self = (Masked *) generator;
  stage_ps_sampler_clear (&self->sampler);
  stage_free (self->arriving);
  stage_free (self->current);
  stage_free (self->previous);
  stage_free (self->masked);
  stage_free (self->drawn);
  stage_free (self->confidences);
  stage_free (self->finished);
  stage_free (self);
}

static StagePsGenerator *
masked_create (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  Masked *self = STAGE_NEW (Masked, 1);
  StagePsSampler *sampler = &self->sampler;

  if (!stage_ps_sampler_open (sampler, settings->model, "ps-masked", error) ||
      !stage_gguf_get_uint (sampler->network.file, "soundstage.sampling_steps", 1,
          STAGE_PS_MAX_STEPS, &self->model_steps, error) ||
      !stage_ps_sampler_prepare (sampler, sampler->network.shape.span / 2, error)) {
    masked_free (&sampler->parent);
    return NULL;
  }
  self->hop = sampler->network.shape.span / 2;
  self->work_frames = self->hop / 2;
  sampler->parent.lookahead_frames = (self->hop - 1) + (self->work_frames - 1);
  self->arriving = STAGE_NEW (float, STAGE_PS_FEATURES * self->hop);
  self->current = STAGE_NEW (float, STAGE_PS_FEATURES * self->hop);
  self->previous = STAGE_NEW (float, STAGE_PS_FEATURES * self->hop);
  self->masked = STAGE_NEW (StagePsCell, STAGE_PS_BANDS * self->hop);
  self->drawn = STAGE_NEW (uint8_t, STAGE_PS_BANDS * self->hop);
  self->confidences = STAGE_NEW (float, STAGE_PS_BANDS * self->hop);
  self->finished = STAGE_NEW (uint8_t, STAGE_PS_BANDS * self->hop);
  return &sampler->parent;
}

static void
masked_configure (StagePsGenerator *generator, const StagePsSettings *settings)
{
  Masked *self = (Masked *) generator;
  stage_ps_sampler_configure (generator, settings);
  self->steps = settings->steps ? settings->steps : self->model_steps;
}

static void
masked_reset (StagePsGenerator *generator)
{
  Masked *self = (Masked *) generator;
  stage_ps_sampler_reset (&self->sampler);
  self->arrived = self->patch_steps = self->steps_done = 0;
  self->played = self->hop;
}

static void
begin_patch (Masked *self)
{
  StagePsSampler *sampler = &self->sampler;
  float *spare = self->previous;

  self->previous = self->current;
  self->current = self->arriving;
  self->arriving = spare;
  self->arrived = self->steps_done = 0;
  self->patch_steps = self->steps;
  self->masked_count = self->hop * STAGE_PS_BANDS;
  for (size_t i = 0; i < self->masked_count; i++)
    self->masked[i] = (StagePsCell){ i / STAGE_PS_BANDS, i % STAGE_PS_BANDS };

  if (sampler->seed_changed)
    stage_ps_sampler_start (sampler);
  stage_ps_sampler_restyle (sampler);
  stage_ps_predictor_reset (sampler->predictor);
  stage_ps_predictor_guide (sampler->predictor, sampler->guidance);
  if (stage_ps_patch_has_past (sampler->patch)) {
    stage_ps_predictor_hear (sampler->predictor, self->previous);
    stage_ps_predictor_recall (sampler->predictor, self->finished);
  }
  stage_ps_predictor_hear (sampler->predictor, self->current);
}

/* The temperature is the deviation of the noise on each draw's confidence. */
static void
draw_masked (Masked *self)
{
  StagePsSampler *sampler = &self->sampler;

  stage_ps_predictor_read (sampler->predictor, stage_ps_patch_tokens (sampler->patch));
  for (size_t first = 0; first < self->masked_count; first += STAGE_PS_MAX_CELLS) {
    size_t count = MIN (self->masked_count - first, STAGE_PS_MAX_CELLS);
    stage_ps_predictor_predict (sampler->predictor, self->masked + first, count);
    stage_ps_sampler_draw (
        sampler, count, 1, self->drawn + first, self->confidences + first, sampler->temperature);
  }
}

static void
reveal_surest (Masked *self)
{
  size_t best =
      STAGE_KERNELS (stage_ps_draw_kernels)->find_largest (self->confidences, self->masked_count);

  stage_ps_patch_reveal (self->sampler.patch, self->masked[best], self->drawn[best]);
  self->masked_count--;
  self->masked[best] = self->masked[self->masked_count];
  self->drawn[best] = self->drawn[self->masked_count];
  self->confidences[best] = self->confidences[self->masked_count];
}

static void
take_step (Masked *self)
{
  self->steps_done++;
  double masked_share = cos (G_PI_2 * (double) self->steps_done / (double) self->patch_steps);
  size_t still_masked = (size_t) (masked_share * (double) (self->hop * STAGE_PS_BANDS));

  draw_masked (self);
  while (self->masked_count > still_masked)
    reveal_surest (self);
  if (self->steps_done == self->patch_steps) {
    memcpy (
        self->finished, stage_ps_patch_tokens (self->sampler.patch), self->hop * STAGE_PS_BANDS);
    stage_ps_patch_finish (self->sampler.patch);
    self->played = 0;
  }
}

static void
masked_next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Masked *self = (Masked *) generator;

  stage_ps_sampler_hear (&self->sampler, mono, self->arriving + self->arrived * STAGE_PS_FEATURES);
  if (++self->arrived == self->hop)
    begin_patch (self);

  /* Rounding down puts the last step in the last of the frames. */
  size_t frames_worked = MIN (self->arrived + 1, self->work_frames);
  while (self->steps_done < self->patch_steps * frames_worked / self->work_frames)
    take_step (self);

  if (self->played < self->hop)
    stage_ps_dequantise (self->finished + self->played++ * STAGE_PS_BANDS, image);
}

const StagePsGeneratorClass stage_ps_masked = {
  .in_songs = { 0.15f, 0.35f },
  .create = masked_create,
  .configure = masked_configure,
  .reset = masked_reset,
  .next = masked_next,
  .free = masked_free,
};
