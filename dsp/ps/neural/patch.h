/* The tokens being drawn, and what they and the finished frames say about those still masked.
 * dsp/train/ps_context.py computes the same for training. */
#pragma once

#include <stdbool.h>

#include "dsp/ps/parameters.h"

enum {
  STAGE_PS_MASK_TOKEN = STAGE_PS_TOKENS,
  STAGE_PS_DECAYS = 4, /* the last frame, and a fast, a medium and a slow mean */
  STAGE_PS_SERIES = 4, /* both coordinates, and how far each moved since the frame before */
  STAGE_PS_ESTIMATES = 10,
  STAGE_PS_CUES = 16,
};

/* A token's IID step and IC step, on a scale of about -1 to 1. */
typedef struct {
  float iid, ic;
} StagePsPoint;

typedef struct {
  uint16_t frame, band;
} StagePsCell;

typedef struct {
  /* The band's slow mean; then, as offsets from it, the nearest known token before the cell, and
   * others. The head blends them into its guess. */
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

StagePsPatch *stage_ps_patch_new (size_t frames);
void stage_ps_patch_free (StagePsPatch *patch);

/* Forgets the past, and masks every token. */
void stage_ps_patch_reset (StagePsPatch *patch);

/* Adds the tokens, which are all known, to the past, and masks them. */
void stage_ps_patch_finish (StagePsPatch *patch);

bool stage_ps_patch_has_past (const StagePsPatch *patch);

/* The slow means of the past: STAGE_PS_SERIES rows of bands. */
const float *stage_ps_patch_summary (const StagePsPatch *patch);

/* A row of bands for each frame. */
const uint8_t *stage_ps_patch_tokens (const StagePsPatch *patch);

/* Both take a masked cell. */
void stage_ps_patch_reveal (StagePsPatch *patch, StagePsCell cell, uint8_t token);
void stage_ps_patch_context (const StagePsPatch *patch, StagePsCell cell, StagePsContext *context);
