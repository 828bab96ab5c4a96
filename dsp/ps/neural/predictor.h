/* The network of both generative methods: it gives the odds of a patch's masked tokens. The
 * transformer runs once for a frame, and a small head once for each band. */
#pragma once

#include "dsp/ps/neural/network.h"
#include "dsp/ps/neural/patch.h"

enum {
  STAGE_PS_MAX_CELLS = 32, /* in one prediction */
  STAGE_PS_LOGITS = 32,    /* room for either coordinate's */
};

typedef struct StagePsPredictor StagePsPredictor;

/* `network` and `patch`, which has `frames` frames, must outlive it. */
StagePsPredictor *stage_ps_predictor_new (
    const StagePsNetwork *network, const StagePsPatch *patch, size_t frames, GError **error);
void stage_ps_predictor_free (StagePsPredictor *self);

/* Forgets the frames that were kept. */
void stage_ps_predictor_reset (StagePsPredictor *self);

/* Sets gamma of Eq. 4. Above 0, everything runs a second time without the audio. */
void stage_ps_predictor_guide (StagePsPredictor *self, float guidance);

/* Takes each frame's features, and the patch's style. */
void stage_ps_predictor_hear (StagePsPredictor *self, const float *features);

/* Runs the transformer on what it heard and on a row of tokens for each frame (Eq. 2). */
void stage_ps_predictor_read (StagePsPredictor *self, const uint8_t *tokens);

/* Lets later frames see those that were just read. */
void stage_ps_predictor_keep (StagePsPredictor *self);

/* Runs the head on masked cells of the patch, with what the transformer last read. */
void stage_ps_predictor_predict (StagePsPredictor *self, const StagePsCell *cells, size_t count);

/* The guided logits for cell number `index` of the last prediction, times `gain`. Impossible ones
 * pad them to a multiple of 16. */
void stage_ps_predictor_iid_logits (
    const StagePsPredictor *self, size_t index, float gain, float logits[STAGE_PS_LOGITS]);
void stage_ps_predictor_ic_logits (const StagePsPredictor *self, size_t index, int iid_step,
    float gain, float logits[STAGE_PS_LOGITS]);
