#include "dsp/nn/transformer.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

#define HEAD_SIZE 32
#define EXPANSION 3 /* so a query, a key and a value fit where the hidden layer does */
#define SPAN_MULTIPLE 16
#define MAX_WIDTH 1024
#define MAX_LAYERS 16
#define MAX_SPAN 256
#define UNSEEN_SCORE (-1e30f)

typedef struct {
  StageDense attention_in, attention_out, expand, contract;
  const float *distance_scores; /* for each head, from 1 - span to span - 1 rows back */
  float *keys, *values;         /* head after head, in a ring of `span` slots */
} Block;

struct StageTransformer {
  const StageNnKernels *kernels;
  const StageBasicKernels *basic;
  size_t width, layers, span;
  Block blocks[MAX_LAYERS];
  size_t first_slot; /* of the next run */
  size_t kept, last_count;
  float *narrow, *wide; /* scratch rows of the width, and of three times that */
};

bool
stage_transformer_shape_load (StageTransformerShape *shape, const StageGguf *file, GError **error)
{
  if (!stage_gguf_get_uint (file, "soundstage.width", 1, MAX_WIDTH, &shape->width, error) ||
      !stage_gguf_get_uint (file, "soundstage.layers", 1, MAX_LAYERS, &shape->layers, error) ||
      !stage_gguf_get_uint (file, "soundstage.span", 1, MAX_SPAN, &shape->span, error))
    return false;
  return (shape->width % HEAD_SIZE == 0 && shape->span % SPAN_MULTIPLE == 0) ||
      stage_gguf_fail (file, error, STAGE_ERROR_FORMAT,
          "the width must be a multiple of %d, and the span of %d", HEAD_SIZE, SPAN_MULTIPLE);
}

static bool
load_layer (StageDense *layer, const StageGguf *file, size_t block, const char *part, size_t inputs,
    size_t outputs, GError **error)
{
  g_autofree char *name = g_strdup_printf ("transformer.blocks.%zu.%s", block, part);
  return stage_dense_load (layer, file, name, inputs, outputs, error);
}

static bool
load_block (StageTransformer *transformer, const StageGguf *file, size_t index, GError **error)
{
  Block *block = &transformer->blocks[index];
  size_t width = transformer->width, span = transformer->span;
  g_autofree char *name = g_strdup_printf ("transformer.blocks.%zu.distance", index);

  block->keys = stage_alloc (span * width, sizeof (float));
  block->values = stage_alloc (span * width, sizeof (float));
  block->distance_scores = stage_floats_load (file, name, width / HEAD_SIZE, 2 * span - 1, error);
  return block->distance_scores &&
      load_layer (&block->attention_in, file, index, "attention_in", width, 3 * width, error) &&
      load_layer (&block->attention_out, file, index, "attention_out", width, width, error) &&
      load_layer (&block->expand, file, index, "expand", width, EXPANSION * width, error) &&
      load_layer (&block->contract, file, index, "contract", EXPANSION * width, width, error);
}

StageTransformer *
stage_transformer_new (
    const StageGguf *file, StageTransformerShape shape, size_t max_rows, GError **error)
{
  StageTransformer *transformer = STAGE_NEW (StageTransformer, 1);
  size_t cells = max_rows * shape.width;

  transformer->kernels = STAGE_KERNELS (stage_nn_kernels);
  transformer->basic = STAGE_KERNELS (stage_basic_kernels);
  transformer->width = shape.width;
  transformer->layers = shape.layers;
  transformer->span = shape.span;
  transformer->narrow = STAGE_NEW (float, cells);
  transformer->wide = stage_alloc (cells * EXPANSION, sizeof (float));
  for (size_t i = 0; i < shape.layers; i++) {
    if (!load_block (transformer, file, i, error)) {
      stage_transformer_free (transformer);
      return NULL;
    }
  }
  return transformer;
}

void
stage_transformer_free (StageTransformer *transformer)
{
  if (!transformer)
    return;
  for (size_t i = 0; i < transformer->layers; i++) {
    stage_free (transformer->blocks[i].keys);
    stage_free (transformer->blocks[i].values);
  }
  stage_free (transformer->narrow);
  stage_free (transformer->wide);
  stage_free (transformer);
}

void
stage_transformer_reset (StageTransformer *transformer)
{
  size_t bytes = transformer->span * transformer->width * sizeof (float);
  for (size_t i = 0; i < transformer->layers; i++) {
    memset (transformer->blocks[i].keys, 0, bytes);
    memset (transformer->blocks[i].values, 0, bytes);
  }
  transformer->first_slot = transformer->kept = transformer->last_count = 0;
}

static void
store_keys_and_values (const StageTransformer *transformer, const Block *block, size_t count)
{
  const size_t width = transformer->width, span = transformer->span;
  const float key_scale = 1 / sqrtf (HEAD_SIZE);

  for (size_t row = 0; row < count; row++) {
    const float *key = transformer->wide + (3 * row + 1) * width, *value = key + width;
    size_t slot = (transformer->first_slot + row) % span;
    for (size_t i = 0; i < width; i++)
      block->keys[i * span + slot] = key[i] * key_scale;
    for (size_t i = 0; i < width; i += HEAD_SIZE)
      memcpy (block->values + i * span + slot * HEAD_SIZE, value + i, HEAD_SIZE * sizeof (float));
  }
}

/* Gives each slot the score of its distance from row `row` of `count`. */
static void
score_distances (const StageTransformer *transformer, const float *by_distance, size_t row,
    size_t count, float *scores)
{
  const size_t span = transformer->span, filled = MIN (transformer->kept + count, span);
  const float *by_age = by_distance + (span - 1) - (count - 1 - row);
  size_t slot = transformer->first_slot + count;

  if (slot > span)
    slot -= span;
  for (size_t age = 0; age < span; age++) {
    slot = (slot ? slot : span) - 1;
    scores[slot] = age < filled ? by_age[age] : UNSEEN_SCORE;
  }
}

/* From the queries, keys and values in `wide`, to `narrow`. */
static void
attend (const StageTransformer *transformer, const Block *block, size_t count)
{
  const size_t width = transformer->width, span = transformer->span;
  float scores[MAX_SPAN];

  for (size_t h = 0, first = 0; first < width; h++, first += HEAD_SIZE) {
    StageAttentionHead head = { block->keys + first * span, block->values + first * span, HEAD_SIZE,
      span };
    for (size_t row = 0; row < count; row++) {
      score_distances (
          transformer, block->distance_scores + h * (2 * span - 1), row, count, scores);
      transformer->kernels->attend (transformer->narrow + row * width + first,
          transformer->wide + 3 * row * width + first, &head, scores);
    }
  }
}

static void
normalize_rows (const StageTransformer *transformer, float *out, const float *in, size_t count)
{
  for (size_t i = 0; i < count * transformer->width; i += transformer->width)
    transformer->kernels->normalize (out + i, in + i, transformer->width);
}

static void
run_blocks (StageTransformer *transformer, float *rows, size_t count, bool only_keys)
{
  float *narrow = transformer->narrow, *wide = transformer->wide;
  size_t cells = count * transformer->width;

  for (size_t i = 0; i < transformer->layers; i++) {
    const Block *block = &transformer->blocks[i];

    normalize_rows (transformer, narrow, rows, count);
    stage_dense_run (&block->attention_in, wide, narrow, count);
    store_keys_and_values (transformer, block, count);
    if (only_keys && i + 1 == transformer->layers)
      break;
    attend (transformer, block, count);
    stage_dense_run (&block->attention_out, wide, narrow, count);
    transformer->basic->mix (rows, rows, 1, wide, 1, cells);

    normalize_rows (transformer, narrow, rows, count);
    stage_dense_run_relu (&block->expand, wide, narrow, count);
    stage_dense_run (&block->contract, narrow, wide, count);
    transformer->basic->mix (rows, rows, 1, narrow, 1, cells);
  }
  transformer->last_count = count;
}

void
stage_transformer_run (StageTransformer *transformer, float *rows, size_t count)
{
  run_blocks (transformer, rows, count, false);
  normalize_rows (transformer, rows, rows, count);
}

void
stage_transformer_recall (StageTransformer *transformer, float *rows, size_t count)
{
  run_blocks (transformer, rows, count, true);
  stage_transformer_keep (transformer);
}

void
stage_transformer_keep (StageTransformer *transformer)
{
  transformer->first_slot = (transformer->first_slot + transformer->last_count) % transformer->span;
  transformer->kept = MIN (transformer->kept + transformer->last_count, transformer->span);
  transformer->last_count = 0;
}
