/* A transformer over an endless sequence of rows, as dsp/train/ps/transformer.py defines it. It
 * keeps the keys and values of the last `span` rows, so no row is computed twice. */
#pragma once

#include "dsp/nn/dense.h"

typedef struct {
  uint32_t width; /* a multiple of 32 */
  uint32_t layers;
  uint32_t span; /* a multiple of 16 */
} StageTransformerShape;

typedef struct StageTransformer StageTransformer;

/* Fails where the file's shape is beyond the limits in docs/formats.md. */
bool stage_transformer_shape_load (
    StageTransformerShape *shape, const StageGguf *file, GError **error);

/* `file` must outlive it. `max_rows` is at most the span. */
StageTransformer *stage_transformer_new (
    const StageGguf *file, StageTransformerShape shape, size_t max_rows, GError **error);
void stage_transformer_free (StageTransformer *transformer);

/* Forgets the rows that were kept. */
void stage_transformer_reset (StageTransformer *transformer);

/* Transforms `count` rows in place. They follow the kept rows, and see each other and as many of
 * the kept ones as fill the span. The next run takes their place, unless they are kept. */
void stage_transformer_run (StageTransformer *transformer, float *rows, size_t count);

/* Keeps the rows of the last run. */
void stage_transformer_keep (StageTransformer *transformer);

/* Runs and keeps rows whose own results are not wanted, and so are left unfinished. */
void stage_transformer_recall (StageTransformer *transformer, float *rows, size_t count);
