#include "dsp/train/voice/cpu/dense-kernels.h"

#include "dsp/kernels/vector.h"

#if defined(__AVX512F__)
#include <cpuid.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

typedef uint32_t Words __attribute__ ((vector_size (4 * STAGE_LANES)));

/* Two bfloat16 in each word. They are neighbours along the axis that a product sums over. */
typedef struct {
  uint32_t *words;
  size_t rows, columns, stride;
} Pairs;

/* The rows that a product is added to. A stride of 0 repeats one. */
typedef struct {
  const float *values;
  size_t stride;
} Start;

/* The padding keeps rows out of each other's places in the caches. */
static Pairs
pairs_in (uint32_t *words, size_t rows, size_t columns)
{
  return (Pairs){ words, rows, columns, columns | 16 };
}

STAGE_INLINE Words
load_words (const uint32_t *from)
{
  Words words;

  memcpy (&words, from, sizeof words);
  return words;
}

STAGE_INLINE void
store_pair (uint32_t *to, StageVec first, StageVec second)
{
  Words words = ((Words) first + 0x8000) >> 16 | (((Words) second + 0x8000) & 0xffff0000);

  memcpy (to, &words, sizeof words);
}

static Pairs
pair_columns (uint32_t *words, const float *in, size_t rows, size_t columns)
{
  Pairs out = pairs_in (words, rows, columns / 2);

  for (size_t r = 0; r < rows; r++)
    for (size_t c = 0; c < out.columns; c += STAGE_LANES) {
      StageVec even, odd;

      vec_load_pairs (in + r * columns + 2 * c, &even, &odd);
      store_pair (words + r * out.stride + c, even, odd);
    }
  return out;
}

/* Adds each column's sum to `sums`, unless that is NULL. */
static Pairs
pair_rows (uint32_t *words, const float *in, size_t rows, size_t columns, float *sums)
{
  Pairs out = pairs_in (words, rows / 2, columns);

  for (size_t r = 0; r < out.rows; r++, in += 2 * columns)
    for (size_t c = 0; c < columns; c += STAGE_LANES) {
      StageVec even = vec_load (in + c), odd = vec_load (in + columns + c);

      store_pair (words + r * out.stride + c, even, odd);
      if (sums)
        vec_store (sums + c, vec_load (sums + c) + even + odd);
    }
  return out;
}

STAGE_INLINE void
transpose_square (Words square[STAGE_LANES])
{
  STAGE_UNROLL
  for (size_t round = 1; round < STAGE_LANES; round *= 2) {
    Words mixed[STAGE_LANES];

    STAGE_UNROLL
    for (size_t i = 0; i < STAGE_LANES / 2; i++) {
      mixed[2 * i] = VEC_SHUFFLE (square[i], square[i + STAGE_LANES / 2], STAGE_LANE_ZIP_LOW);
      mixed[2 * i + 1] = VEC_SHUFFLE (square[i], square[i + STAGE_LANES / 2], STAGE_LANE_ZIP_HIGH);
    }
    STAGE_UNROLL
    for (size_t i = 0; i < STAGE_LANES; i++)
      square[i] = mixed[i];
  }
}

static Pairs
transpose (uint32_t *words, Pairs in)
{
  Pairs out = pairs_in (words, in.columns, in.rows);

  for (size_t r = 0; r < in.rows; r += STAGE_LANES)
    for (size_t c = 0; c < in.columns; c += STAGE_LANES) {
      Words square[STAGE_LANES];

      STAGE_UNROLL
      for (size_t i = 0; i < STAGE_LANES; i++)
        square[i] = load_words (in.words + (r + i) * in.stride + c);
      transpose_square (square);
      STAGE_UNROLL
      for (size_t i = 0; i < STAGE_LANES; i++)
        memcpy (words + (c + i) * out.stride + r, &square[i], sizeof square[i]);
    }
  return out;
}

static void
multiply_on_vectors (float *out, Start start, Pairs a, Pairs b)
{
  enum {
    SUMS = 8 /* four rows of two vectors */
  };

  for (size_t r = 0; r < a.rows; r += SUMS / 2)
    for (size_t c = 0; c < b.columns; c += (size_t) 2 * STAGE_LANES) {
      StageVec sums[SUMS];

      STAGE_UNROLL
      for (size_t i = 0; i < SUMS; i++)
        sums[i] = vec_load (start.values + (r + i / 2) * start.stride + c + i % 2 * STAGE_LANES);
      for (size_t k = 0; k < b.rows; k++) {
        STAGE_UNROLL
        for (size_t i = 0; i < SUMS; i++) {
          Words x = a.words[(r + i / 2) * a.stride + k] + (Words){ 0 };
          Words y = load_words (b.words + k * b.stride + c + i % 2 * STAGE_LANES);

          sums[i] += (StageVec) (x << 16) * (StageVec) (y << 16);
          sums[i] += (StageVec) (x & 0xffff0000) * (StageVec) (y & 0xffff0000);
        }
      }
      STAGE_UNROLL
      for (size_t i = 0; i < SUMS; i++)
        vec_store (out + (r + i / 2) * b.columns + c + i % 2 * STAGE_LANES, sums[i]);
    }
}

#if defined(__AVX512F__)
/* Four tiles of 16 by 16 sums, and two of each factor. */
__attribute__ ((target ("amx-tile,amx-bf16"))) static void
multiply_on_tiles (float *out, Start start, Pairs a, Pairs b)
{
  static const struct {
    uint8_t palette, reserved[15];
    uint16_t row_bytes[16];
    uint8_t rows[16];
  } shapes = { 1, { 0 }, { 64, 64, 64, 64, 64, 64, 64, 64 }, { 16, 16, 16, 16, 16, 16, 16, 16 } };

  /* GCC does not know that tiles are loaded from memory. */
  __asm__ volatile("" : : "r"(&shapes) : "memory");
  _tile_loadconfig (&shapes);
  for (size_t r = 0; r < a.rows; r += 32)
    for (size_t c = 0; c < b.columns; c += 32) {
      const float *from = start.values + r * start.stride + c;
      float *to = out + r * b.columns + c;

      _tile_loadd (0, from, 4 * start.stride);
      _tile_loadd (1, from + 16, 4 * start.stride);
      _tile_loadd (2, from + 16 * start.stride, 4 * start.stride);
      _tile_loadd (3, from + 16 * start.stride + 16, 4 * start.stride);
      for (size_t k = 0; k < b.rows; k += 16) {
        _tile_loadd (4, a.words + r * a.stride + k, 4 * a.stride);
        _tile_loadd (6, b.words + k * b.stride + c, 4 * b.stride);
        _tile_dpbf16ps (0, 4, 6);
        _tile_loadd (7, b.words + k * b.stride + c + 16, 4 * b.stride);
        _tile_dpbf16ps (1, 4, 7);
        _tile_loadd (5, a.words + (r + 16) * a.stride + k, 4 * a.stride);
        _tile_dpbf16ps (2, 5, 6);
        _tile_dpbf16ps (3, 5, 7);
      }
      _tile_stored (0, to, 4 * b.columns);
      _tile_stored (1, to + 16, 4 * b.columns);
      _tile_stored (2, to + 16 * b.columns, 4 * b.columns);
      _tile_stored (3, to + 16 * b.columns + 16, 4 * b.columns);
    }
  _tile_release ();
}
#endif

static bool
claim_tiles (void)
{
#if defined(__AVX512F__)
  const unsigned amx_bf16 = 1u << 22, request_permission = 0x1023, tile_data = 18;
  unsigned unused, features;

  return __get_cpuid_count (7, 0, &unused, &unused, &unused, &features) && features & amx_bf16 &&
      syscall (SYS_arch_prctl, request_permission, tile_data) == 0;
#else
  return false;
#endif
}

static void
multiply (const StageDenseRoom *room, float *out, Start start, Pairs a, Pairs b)
{
#if defined(__AVX512F__)
  if (room->has_tiles) {
    multiply_on_tiles (out, start, a, b);
    return;
  }
#endif
  multiply_on_vectors (out, start, a, b);
}

static void
prepare (const StageTrainedDense *layer, const StageDenseRoom *room)
{
  transpose (layer->forward_pairs,
      pair_columns (layer->backward_pairs, layer->weight, layer->outputs, layer->inputs));
  pair_rows (layer->backward_pairs, layer->weight, layer->outputs, layer->inputs, NULL);
}

static void
forward (const StageTrainedDense *layer, const StageDenseRoom *room, float *out, const float *in,
    size_t rows)
{
  multiply (room, out, (Start){ layer->bias, 0 },
      pair_columns (room->pairs[0], in, rows, layer->inputs),
      pairs_in (layer->forward_pairs, layer->inputs / 2, layer->outputs));
}

static void
backward (const StageTrainedDense *layer, const StageDenseRoom *room, float *in_gradient, bool adds,
    const float *out_gradient, const float *in, size_t rows)
{
  Pairs by_output = transpose (room->pairs[1],
      pair_rows (room->pairs[0], out_gradient, rows, layer->outputs, layer->bias_gradient));

  multiply (room, layer->weight_gradient, (Start){ layer->weight_gradient, layer->inputs },
      by_output, pair_rows (room->pairs[0], in, rows, layer->inputs, NULL));
  if (in_gradient)
    multiply (room, in_gradient,
        adds ? (Start){ in_gradient, layer->inputs } : (Start){ room->zeros, 0 },
        pair_columns (room->pairs[0], out_gradient, rows, layer->outputs),
        pairs_in (layer->backward_pairs, layer->outputs / 2, layer->inputs));
}

const StageTrainedDenseKernels STAGE_KERNEL_TABLE (stage_trained_dense_kernels) = {
  .claim_tiles = claim_tiles,
  .prepare = prepare,
  .forward = forward,
  .backward = backward,
};
