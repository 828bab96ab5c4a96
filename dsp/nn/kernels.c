#include "dsp/nn/kernels.h"

#include <math.h>

#include "dsp/kernels/vector.h"

/* The dense kernel keeps a tile of sums in registers: one Q8_0 block wide, and as many rows high
 * as fit. A single row takes two blocks, so that enough additions are in flight. */
#define BLOCK STAGE_Q8_BLOCK_LENGTH
#define BLOCK_VECTORS (BLOCK / STAGE_LANES)
#define TILE_ROWS (STAGE_LANES == 16 ? 8 : 2)
#define SINGLE_ROW_BLOCKS (STAGE_LANES == 4 ? 1 : 2)

typedef uint16_t Halves __attribute__ ((vector_size (2 * STAGE_LANES)));
typedef int8_t Steps __attribute__ ((vector_size (STAGE_LANES)));

STAGE_INLINE StageVec
widen_halves (Halves halves)
{
#if defined(__AVX512F__)
  return _mm512_cvtph_ps ((__m256i) halves);
#elif defined(__AVX2__)
  return _mm256_cvtph_ps ((__m128i) halves);
#elif defined(__aarch64__)
  return vcvt_f32_f16 ((float16x4_t) halves);
#else
  /* Infinity and NaN come out as large numbers. */
  StageVecInt bits = __builtin_convertvector(halves, StageVecInt), size = bits & 0x7fff;
  StageVec normal = (StageVec) ((size << 13) + ((127 - 15) << 23));
  StageVec subnormal = __builtin_convertvector(size, StageVec) * 0x1p-24f;
  return vec_select (size < 0x400, subnormal, normal) *
      vec_select (bits == size, vec_splat (1), vec_splat (-1));
#endif
}

STAGE_INLINE StageVec
load_steps (const int8_t *from)
{
#if defined(__AVX512F__)
  return _mm512_cvtepi32_ps (_mm512_cvtepi8_epi32 (_mm_loadu_si128 ((const void *) from)));
#elif defined(__AVX2__)
  return _mm256_cvtepi32_ps (_mm256_cvtepi8_epi32 (_mm_loadl_epi64 ((const void *) from)));
#elif defined(__x86_64__)
  __m128i doubled = _mm_unpacklo_epi8 (_mm_loadu_si32 (from), _mm_loadu_si32 (from));
  return _mm_cvtepi32_ps (_mm_srai_epi32 (_mm_unpacklo_epi16 (doubled, doubled), 24));
#elif defined(__aarch64__)
  int32_t four;
  memcpy (&four, from, sizeof four);
  return vcvtq_f32_s32 (
      vmovl_s16 (vget_low_s16 (vmovl_s8 (vreinterpret_s8_s32 (vdup_n_s32 (four))))));
#else
  Steps steps;
  memcpy (&steps, from, sizeof steps);
  return __builtin_convertvector(__builtin_convertvector(steps, StageVecInt), StageVec);
#endif
}

STAGE_INLINE void
load_block (StageVec *out, const void *data, StageTensorType type, size_t block)
{
  STAGE_UNROLL
  for (size_t v = 0; v < BLOCK_VECTORS; v++) {
    size_t first = block * BLOCK + v * STAGE_LANES;
    if (type == STAGE_TENSOR_F32) {
      out[v] = vec_load ((const float *) data + first);
    } else if (type == STAGE_TENSOR_F16) {
      Halves halves;
      memcpy (&halves, (const uint16_t *) data + first, sizeof halves);
      out[v] = widen_halves (halves);
    } else {
      const StageQ8Block *packed = (const StageQ8Block *) data + block;
      out[v] = load_steps (packed->steps + v * STAGE_LANES) *
          widen_halves ((Halves){ 0 } + packed->scale);
    }
  }
}

STAGE_INLINE void
dense_tile (float *out, const float *in, const StageTensor *weight, const float *bias,
    size_t column, StageTensorType type, size_t rows, size_t blocks)
{
  const size_t inputs = weight->rows, outputs = weight->columns, vectors = blocks * BLOCK_VECTORS;
  StageVec sums[TILE_ROWS][SINGLE_ROW_BLOCKS * BLOCK_VECTORS];

  STAGE_UNROLL
  for (size_t r = 0; r < rows; r++) {
    STAGE_UNROLL
    for (size_t v = 0; v < vectors; v++)
      sums[r][v] = vec_load (bias + column + v * STAGE_LANES);
  }
  for (size_t i = 0, block = column / BLOCK; i < inputs; i++, block += outputs / BLOCK) {
    StageVec weights[SINGLE_ROW_BLOCKS * BLOCK_VECTORS];
    STAGE_UNROLL
    for (size_t b = 0; b < blocks; b++)
      load_block (weights + b * BLOCK_VECTORS, weight->data, type, block + b);
    STAGE_UNROLL
    for (size_t r = 0; r < rows; r++) {
      STAGE_UNROLL
      for (size_t v = 0; v < vectors; v++)
        sums[r][v] += weights[v] * in[r * inputs + i];
    }
  }
  STAGE_UNROLL
  for (size_t r = 0; r < rows; r++) {
    STAGE_UNROLL
    for (size_t v = 0; v < vectors; v++)
      vec_store (out + r * outputs + column + v * STAGE_LANES, sums[r][v]);
  }
}

STAGE_INLINE void
dense_of_type (float *out, const float *in, size_t rows, const StageTensor *weight,
    const float *bias, StageTensorType type)
{
  const size_t inputs = weight->rows, outputs = weight->columns;
  const size_t tiled_rows = rows - rows % TILE_ROWS, wide = SINGLE_ROW_BLOCKS * BLOCK;

  for (size_t column = 0; column < outputs; column += BLOCK)
    for (size_t r = 0; r < tiled_rows; r += TILE_ROWS)
      dense_tile (out + r * outputs, in + r * inputs, weight, bias, column, type, TILE_ROWS, 1);
  for (size_t r = tiled_rows; r < rows; r++) {
    size_t column = 0;
    for (; column + wide <= outputs; column += wide)
      dense_tile (
          out + r * outputs, in + r * inputs, weight, bias, column, type, 1, SINGLE_ROW_BLOCKS);
    if (column < outputs)
      dense_tile (out + r * outputs, in + r * inputs, weight, bias, column, type, 1, 1);
  }
}

static void
dense (float *out, const float *in, size_t rows, const StageTensor *weight, const float *bias)
{
  if (weight->type == STAGE_TENSOR_F32)
    dense_of_type (out, in, rows, weight, bias, STAGE_TENSOR_F32);
  else if (weight->type == STAGE_TENSOR_F16)
    dense_of_type (out, in, rows, weight, bias, STAGE_TENSOR_F16);
  else
    dense_of_type (out, in, rows, weight, bias, STAGE_TENSOR_Q8_0);
}

STAGE_INLINE void
add_rows_of_type (float *out, const StageTensor *table, const uint16_t *chosen, size_t count,
    StageTensorType type)
{
  const size_t blocks = table->columns / BLOCK;

  for (size_t b = 0; b < blocks; b++, out += BLOCK) {
    StageVec sums[BLOCK_VECTORS], row[BLOCK_VECTORS];

    STAGE_UNROLL
    for (size_t v = 0; v < BLOCK_VECTORS; v++)
      sums[v] = vec_load (out + v * STAGE_LANES);
    for (size_t i = 0; i < count; i++) {
      load_block (row, table->data, type, chosen[i] * blocks + b);
      STAGE_UNROLL
      for (size_t v = 0; v < BLOCK_VECTORS; v++)
        sums[v] += row[v];
    }
    STAGE_UNROLL
    for (size_t v = 0; v < BLOCK_VECTORS; v++)
      vec_store (out + v * STAGE_LANES, sums[v]);
  }
}

static void
add_rows (float *out, const StageTensor *table, const uint16_t *chosen, size_t count)
{
  if (table->type == STAGE_TENSOR_Q8_0)
    add_rows_of_type (out, table, chosen, count, STAGE_TENSOR_Q8_0);
  else
    add_rows_of_type (out, table, chosen, count, table->type);
}

static void
relu (float *values, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES)
    vec_store (values + i, vec_max (vec_load (values + i), vec_splat (0)));
}

static void
sigmoid (float *values, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES)
    vec_store (values + i, vec_sigmoid (vec_load (values + i)));
}

static void
normalize (float *out, const float *in, size_t count)
{
  StageVec squares = { 0 };
  for (size_t i = 0; i < count; i += STAGE_LANES)
    squares += vec_load (in + i) * vec_load (in + i);
  float scale = 1 / sqrtf (vec_sum (squares) / (float) count + STAGE_NORM_EPSILON);
  for (size_t i = 0; i < count; i += STAGE_LANES)
    vec_store (out + i, vec_load (in + i) * scale);
}

static void
softmax (float *values, size_t count)
{
  StageVec largest = vec_load (values), sums = { 0 };

  for (size_t i = STAGE_LANES; i < count; i += STAGE_LANES)
    largest = vec_max (largest, vec_load (values + i));
  float top = vec_largest (largest);
  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec term = vec_softmax_term (vec_load (values + i) - top);
    vec_store (values + i, term);
    sums += term;
  }
  float scale = 1 / vec_sum (sums);
  for (size_t i = 0; i < count; i += STAGE_LANES)
    vec_store (values + i, vec_load (values + i) * scale);
}

/* Adds to `out` so many rows of `length`, each times its factor. */
STAGE_INLINE void
add_weighted (float *out, const float *rows, size_t length, const float *factors, size_t count)
{
  enum {
    VECTORS = 16 / STAGE_LANES,
    CHAINS = 8 / VECTORS
  };

  for (size_t first = 0; first < length; first += 16) {
    StageVec sums[CHAINS][VECTORS] = { { { 0 } } };

    for (size_t i = 0; i < count; i += CHAINS) {
      STAGE_UNROLL
      for (size_t n = 0; n < (size_t) CHAINS * VECTORS; n++) {
        size_t row = i + n / VECTORS;

        sums[n / VECTORS][n % VECTORS] +=
            vec_load (rows + row * length + first + n % VECTORS * STAGE_LANES) * factors[row];
      }
    }
    STAGE_UNROLL
    for (size_t v = 0; v < VECTORS; v++) {
      StageVec sum = vec_load (out + first + v * STAGE_LANES);

      STAGE_UNROLL
      for (size_t chain = 0; chain < CHAINS; chain++)
        sum += sums[chain][v];
      vec_store (out + first + v * STAGE_LANES, sum);
    }
  }
}

static void
attend (float *out, const float *query, const StageAttentionHead *head, float *scores)
{
  add_weighted (scores, head->keys, head->slots, query, head->size);
  softmax (scores, head->slots);
  for (size_t i = 0; i < head->size; i += STAGE_LANES)
    vec_store (out + i, vec_splat (0));
  add_weighted (out, head->values, head->size, scores, head->slots);
}

const StageNnKernels STAGE_KERNEL_TABLE (stage_nn_kernels) = {
  .dense = dense,
  .add_rows = add_rows,
  .relu = relu,
  .sigmoid = sigmoid,
  .normalize = normalize,
  .softmax = softmax,
  .attend = attend,
};
