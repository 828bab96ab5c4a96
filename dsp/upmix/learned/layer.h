/* A layer whose weights serve every band, as a model file stores it (docs/formats.md). */
#pragma once

#include "dsp/nn/gguf.h"
#include "dsp/upmix/learned/layer-kernels.h"

typedef struct {
  StageBandWeights weights;
  const float *floats; /* in place of the steps, where the file has no 8-bit weights */
  const float *biases;
} StageBandLayer;

/* The layer starts as zeros, lives no longer than the file, and is cleared even if this fails. */
bool stage_band_layer_load (StageBandLayer *layer, const StageGguf *file, const char *name,
    size_t inputs, size_t units, GError **error);
void stage_band_layer_clear (StageBandLayer *layer);

/* `more_biases`, unless it is NULL, adds to the layer's own. */
void stage_band_layer_run (const StageBandLayer *layer, StageBandPlane *out,
    const StageBandPlane *in, const float *more_biases, bool rectified);
