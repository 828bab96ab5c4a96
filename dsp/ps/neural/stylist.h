/* Chooses the style in which a generative network works (dsp/train/ps/styles.py). It weighs the
 * model's table of styles by how like the recent music each one's own music is. */
#pragma once

#include "dsp/nn/dense.h"
#include "dsp/ps/bass.h"
#include "dsp/ps/neural/features.h"
#include "dsp/ps/neural/patch.h"

typedef struct {
  const StageTensor *by_seed; /* only in a model of version 1, whose styles ignore the music */
  StageDense key, likeness, table;
  float *seed_scores, *seed_signs, *weights;
  unsigned seed;

  float heard[STAGE_PS_FEATURES]; /* the recent mean */
  size_t frames;
  StagePsBass bass;
} StagePsStylist;

/* `file` must outlive it. Clear the stylist even when this fails. */
bool stage_ps_stylist_load (StagePsStylist *self, const StageGguf *file, GError **error);
void stage_ps_stylist_clear (StagePsStylist *self);

/* Forgets the music. */
void stage_ps_stylist_reset (StagePsStylist *self);
void stage_ps_stylist_seed (StagePsStylist *self, unsigned seed);

/* Takes a frame that is not silent. */
void stage_ps_stylist_hear (StagePsStylist *self, const float features[STAGE_PS_FEATURES],
    const float power[STAGE_PS_BANDS]);

StagePsStyle stage_ps_stylist_choose (StagePsStylist *self);
