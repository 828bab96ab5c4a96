/* The network of both generative methods: it gives the odds of a patch's masked tokens. The
 * transformer runs once for a frame, and a small head once for each band. */
#pragma once

#include "dsp/ps/neural/kernels.h"
#include "dsp/ps/neural/network.h"
#include "dsp/ps/neural/patch.h"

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

/* Reads and keeps at once, which is quicker, but leaves the head nothing. */
void stage_ps_predictor_recall (StagePsPredictor *self, const uint8_t *tokens);

/* Runs the head on masked cells of the patch, with what the transformer last read. */
void stage_ps_predictor_predict (StagePsPredictor *self, const StagePsCell *cells, size_t count);

/* For the cells of the last prediction, a plane for each step: its guided logit, times `gain`. */
void stage_ps_predictor_iid_logits (
    const StagePsPredictor *self, float gain, StagePsCellPlane *logits);
void stage_ps_predictor_ic_logits (
    const StagePsPredictor *self, const float *iid_steps, float gain, StagePsCellPlane *logits);
