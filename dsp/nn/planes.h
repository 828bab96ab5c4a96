/* Dense layers whose inputs and outputs are planes, with the same weights for every place in them.
 * A file has a row of weights for each output (docs/formats.md). */
#pragma once

#include "dsp/nn/gguf.h"
#include "dsp/nn/integer-kernels.h"

enum {
  STAGE_MOST_PLANE_LAYERS = 3
};

typedef struct {
  size_t inputs, outputs;
  size_t length; /* of a plane: a multiple of 32 */
  bool rectifies;
  /* NULL, or for each input, whether it changes so slowly that its part of the sums is kept from
   * run to run. An even number do. */
  const bool *is_slow;
} StagePlaneShape;

typedef struct {
  size_t length;
  StageIntegerLayer quick, slow;
  uint8_t order[STAGE_PLANE_MOST_INPUTS]; /* of the inputs, with the slow ones last */
  int16_t *steps;
  float scales[STAGE_PLANE_MOST_OUTPUTS];
  float *slow_sums;
} StagePlaneLayer;

/* The layer starts as zeros and stays in its place. It lives no longer than the file, and is
 * cleared even if this fails. */
bool stage_plane_layer_load (StagePlaneLayer *layer, const StageGguf *file, const char *name,
    StagePlaneShape shape, GError **error);
void stage_plane_layer_clear (StagePlaneLayer *layer);

/* Reads the slow ones of the planes `in`, for all runs until the next such call. */
void stage_plane_layer_renew (StagePlaneLayer *layer, const float *const *in);

/* Runs `count` layers in turn, of which only the first may have slow inputs. `more_biases`, unless
 * it is NULL, adds to those of each layer in turn. The planes of `out` lie end to end. */
void stage_plane_layers_run (const StagePlaneLayer *layers, size_t count, float *out,
    const float *const *in, const float *more_biases);
