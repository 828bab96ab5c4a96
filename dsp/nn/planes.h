/* Dense layers whose inputs and outputs are planes, with the same weights for every place in them.
 * A file has a row of weights for each output (docs/formats.md). */
#pragma once

#include "dsp/nn/gguf.h"
#include "dsp/nn/integer-kernels.h"

enum {
  STAGE_MOST_PLANE_LAYERS = 3
};

typedef struct {
  StageIntegerLayer integers;
  int16_t *steps;
  float scales[STAGE_PLANE_MOST_OUTPUTS];
} StagePlaneLayer;

/* The layer starts as zeros and stays in its place. It lives no longer than the file, and is
 * cleared even if this fails. */
bool stage_plane_layer_load (StagePlaneLayer *layer, const StageGguf *file, const char *name,
    size_t inputs, size_t outputs, bool rectifies, GError **error);
void stage_plane_layer_clear (StagePlaneLayer *layer);

/* Runs `count` layers in turn, on planes of `length`, a multiple of 32. Those of `out` lie end to
 * end. `more_biases`, unless it is NULL, adds to those of each layer in turn. */
void stage_plane_layers_run (const StagePlaneLayer *layers, size_t count, float *out,
    const float *const *in, size_t length, const float *more_biases);
