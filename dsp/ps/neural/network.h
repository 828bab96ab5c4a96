/* What the three networks share: the model file, and the audio's projection (phi of Eq. 2). */
#pragma once

#include "dsp/nn/transformer.h"
#include "dsp/ps/neural/features.h"

enum {
  STAGE_PS_MODEL_VERSION = 2,
};

typedef struct {
  StageGguf *file;
  StageTransformerShape shape;
  StageDense audio_in, audio_out;
  float *hidden; /* scratch: a span of rows of twice the width */
} StagePsNetwork;

/* `path` is as for stage_model_open(). Clear the network even when this fails. */
bool stage_ps_network_load (
    StagePsNetwork *network, const char *path, const char *kind, GError **error);
void stage_ps_network_clear (StagePsNetwork *network);

/* From each frame's features to a row of the transformer's width, for at most a span of them. */
void stage_ps_network_hear (
    const StagePsNetwork *network, float *rows, const float *features, size_t count);
