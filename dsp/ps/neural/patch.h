/* The tokens being drawn, and what they and the finished frames say about those still masked.
 * dsp/train/ps/context.py computes the same for training. */
#pragma once

#include <stdbool.h>

#include "dsp/ps/parameters.h"

enum {
  STAGE_PS_MASK_TOKEN = STAGE_PS_TOKENS,
  STAGE_PS_ESTIMATES = 10,
  STAGE_PS_CUES = 16,
};

/* A token's IID step and IC step, on a scale of about -1 to 1. */
typedef struct {
  float iid, ic;
} StagePsPoint;

/* The lasting part of a mix, in those coordinates (dsp/train/ps/styles.py). */
typedef struct {
  float iid[STAGE_PS_BANDS], ic[STAGE_PS_BANDS];
  float iid_spread[STAGE_PS_BANDS], ic_spread[STAGE_PS_BANDS];
} StagePsStyle;

enum {
  STAGE_PS_STYLE_VALUES = sizeof (StagePsStyle) / sizeof (float),
};

typedef struct {
  uint16_t frame, band;
} StagePsCell;

typedef struct {
  /* The band's mean in the style; then, as offsets from it, the nearest known token before the
   * cell, and others. The head blends them into its guess. */
  StagePsPoint estimates[STAGE_PS_ESTIMATES];
  float cues[STAGE_PS_CUES];
} StagePsContext;

typedef struct StagePsPatch StagePsPatch;

static inline float
stage_ps_iid_coordinate (int step)
{
  const int centre = STAGE_PS_IID_STEPS / 2;
  return (float) (step - centre) * (1 / 3.0f);
}

static inline float
stage_ps_ic_coordinate (int step)
{
  return (float) (step - 2) / 2;
}

/* Reset it before use. */
StagePsPatch *stage_ps_patch_new (size_t frames);
void stage_ps_patch_free (StagePsPatch *patch);

/* Forgets the past, and masks every token. */
void stage_ps_patch_reset (StagePsPatch *patch);

/* While every token is masked. The past is kept as offsets from the style, so it moves along. */
void stage_ps_patch_set_style (StagePsPatch *patch, const StagePsStyle *style);

/* Adds the tokens, which are all known, to the past, and masks them. */
void stage_ps_patch_finish (StagePsPatch *patch);

bool stage_ps_patch_has_past (const StagePsPatch *patch);

const StagePsStyle *stage_ps_patch_style (const StagePsPatch *patch);

/* A row of bands for each frame. */
const uint8_t *stage_ps_patch_tokens (const StagePsPatch *patch);

/* Both take a masked cell. */
void stage_ps_patch_reveal (StagePsPatch *patch, StagePsCell cell, uint8_t token);
void stage_ps_patch_context (const StagePsPatch *patch, StagePsCell cell, StagePsContext *context);
