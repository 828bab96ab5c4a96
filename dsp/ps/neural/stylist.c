#include "dsp/ps/neural/stylist.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "dsp/ps/generator.h"

#define FRAME_WEIGHT 0.003f /* about 8 s */
/* The deviation of what a seed other than the default adds to each style's score. */
#define SEED_SCORE 2.0

enum {
  KEY_SIZE = 32,
  /* A style, and then the root mean square of its IID. */
  PANNING_COLUMN = STAGE_PS_STYLE_VALUES,
  TABLE_COLUMNS = 160,
};

bool
stage_ps_stylist_load (StagePsStylist *self, const StageGguf *file, GError **error)
{
  if (stage_gguf_version (file) == 1) {
    self->by_seed = stage_gguf_find_tensor (file, "styles", 0, STAGE_PS_STYLE_VALUES, error);
    return self->by_seed && stage_weights_check (file, "styles", self->by_seed, error);
  }
  if (!stage_dense_load (&self->key, file, "style_key", STAGE_PS_FEATURES, KEY_SIZE, error) ||
      !stage_dense_load (&self->likeness, file, "style_likeness", KEY_SIZE, 0, error) ||
      !stage_dense_load (
          &self->table, file, "style_table", self->likeness.outputs, TABLE_COLUMNS, error))
    return false;
  self->seed_scores = STAGE_NEW (float, self->table.inputs);
  self->seed_signs = STAGE_NEW (float, self->table.inputs);
  self->weights = STAGE_NEW (float, 2 * self->table.inputs);
  return true;
}

void
stage_ps_stylist_clear (StagePsStylist *self)
{
  g_clear_pointer (&self->seed_scores, stage_free);
  g_clear_pointer (&self->seed_signs, stage_free);
  g_clear_pointer (&self->weights, stage_free);
}

void
stage_ps_stylist_reset (StagePsStylist *self)
{
  memset (self->heard, 0, sizeof self->heard);
  self->frames = 0;
  self->bass = (StagePsBass){ 0 };
}

/* The default seed takes the table as it is. Others favour some styles, and mirror some. */
void
stage_ps_stylist_seed (StagePsStylist *self, unsigned seed)
{
  StageRandom random = stage_random_seeded (~(uint64_t) seed);
  bool varied = seed != stage_ps_defaults.seed;

  self->seed = seed;
  for (size_t i = 0; i < self->table.inputs; i++) {
    self->seed_scores[i] = varied ? (float) (SEED_SCORE * stage_random_gaussian (&random)) : 0;
    self->seed_signs[i] = varied && stage_random_uniform (&random) < 0.5 ? -1 : 1;
  }
}

void
stage_ps_stylist_hear (StagePsStylist *self, const float features[STAGE_PS_FEATURES],
    const float power[STAGE_PS_BANDS])
{
  /* A plain mean at first. */
  float mean_weight = 1.0f / (float) ++self->frames, weight = MAX (FRAME_WEIGHT, mean_weight);

  for (int i = 0; i < STAGE_PS_FEATURES; i++)
    self->heard[i] += weight * (features[i] - self->heard[i]);
  stage_ps_bass_follow (&self->bass, power);
}

/* Two rows: each style's weight, and the same with the seed's signs. */
static void
weigh_styles (StagePsStylist *self)
{
  const size_t count = self->table.inputs;
  float key[KEY_SIZE];

  stage_dense_run (&self->key, key, self->heard, 1);
  self->key.kernels->normalize (key, key, KEY_SIZE);
  stage_dense_run (&self->likeness, self->weights, key, 1);
  for (size_t i = 0; i < count; i++)
    self->weights[i] += self->seed_scores[i];
  self->key.kernels->softmax (self->weights, count);
  for (size_t i = 0; i < count; i++)
    self->weights[count + i] = self->weights[i] * self->seed_signs[i];
}

/* Left and right cancel in a mean, so the IID keeps only its shape, and gets the styles' mean size.
 * Its lean is taken out first, by the bands' amplitudes in the music. */
static void
pan (const StagePsStylist *self, float iid[STAGE_PS_BANDS], const float *shape, float size)
{
  float lean = 0, total = FLT_MIN, squares = FLT_MIN;

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    float share_db = STAGE_PS_SHARE_UNIT_DB * self->heard[STAGE_PS_SHARE * STAGE_PS_BANDS + b];
    float amplitude = expf (share_db * (float) (G_LN10 / 20));

    lean += amplitude * shape[b];
    total += amplitude;
  }
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    iid[b] = shape[b] - lean / total;
    squares += iid[b] * iid[b] / STAGE_PS_BANDS;
  }
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    iid[b] *= size / sqrtf (squares);
}

/* IC steps are about even in the amplitude of the side signal. */
static void
centre_bass (const StagePsStylist *self, StagePsStyle *style)
{
  const float solid = stage_ps_ic_coordinate (0);

  for (int b = 0; b < STAGE_PS_BASS_BANDS; b++) {
    float width = stage_ps_bass_width (&self->bass, b);

    style->iid[b] *= width;
    style->ic[b] = solid + (style->ic[b] - solid) * width;
    style->iid_spread[b] *= width;
    style->ic_spread[b] *= width;
  }
}

StagePsStyle
stage_ps_stylist_choose (StagePsStylist *self)
{
  float means[2][TABLE_COLUMNS];
  StagePsStyle style;

  if (self->by_seed) {
    size_t row = (self->seed - stage_ps_defaults.seed) % self->by_seed->rows;

    stage_tensor_read_row (self->by_seed, row, (float *) &style);
    return style;
  }
  weigh_styles (self);
  stage_dense_run (&self->table, (float *) means, self->weights, G_N_ELEMENTS (means));
  memcpy (&style, means[0], sizeof style);
  pan (self, style.iid, means[1], means[0][PANNING_COLUMN]);
  centre_bass (self, &style);
  return style;
}
