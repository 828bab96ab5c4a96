#include "dsp/nn/integer-kernels.h"

#include <float.h>

#include "dsp/nn/products.h"

/* A tile of sums stays in registers. A single row takes a wider one. */
#define TILE_ROWS (STAGE_LANES == 16 ? 8 : 4)
#define TILE_VECTORS 2
#define SINGLE_ROW_VECTORS (32 / STAGE_LANES)
/* Where the outputs allow: long runs of weights come from the outer caches much faster. */
#define WIDE_VECTORS 8

typedef int16_t Steps __attribute__ ((vector_size (2 * STAGE_LANES)));

typedef struct {
  int16_t steps[STAGE_INTEGER_MAX_INPUTS];
  float step_size;
} Row;

typedef struct {
  const int16_t *weights;
  const float *scale, *bias;
  size_t inputs, outputs;
} Layer;

STAGE_INLINE void
store_steps (int16_t *to, StageVec values)
{
  /* Adding this leaves the nearest whole number in the low bits, and is defined for any value. */
  const float drops_the_fraction = 0x1.8p23f;
  Steps steps = __builtin_convertvector((StageVecInt) (values + drops_the_fraction), Steps);
  memcpy (to, &steps, sizeof steps);
}

/* The last vector may overlap the one before it. */
STAGE_INLINE void
quantise (Row *row, const float *in, size_t count)
{
  const size_t last = count - STAGE_LANES;
  StageVec squares = { 0 };
  size_t i = 0;

  for (; i < last; i += STAGE_LANES)
    squares += vec_load (in + i) * vec_load (in + i);
  StageVec rest =
      vec_select (vec_iota () < (float) (i - last), vec_splat (0), vec_load (in + last));
  float length = vec_sqrt (vec_splat (vec_sum (squares + rest * rest) + FLT_MIN))[0];
  float gain = STAGE_INTEGER_LENGTH / length;

  for (i = 0; i < last; i += STAGE_LANES)
    store_steps (row->steps + i, vec_load (in + i) * gain);
  store_steps (row->steps + last, vec_load (in + last) * gain);
  row->step_size = length * (1.0f / STAGE_INTEGER_LENGTH);
}

STAGE_INLINE void
run_tile (
    float *out, const Row *in, Layer layer, size_t column, size_t rows, size_t vectors, bool vnni)
{
  Sums sums[TILE_ROWS][WIDE_VECTORS];

  STAGE_UNROLL
  for (size_t i = 0; i < rows * vectors; i++)
    sums[i / vectors][i % vectors] = (Sums){ 0 };
  for (size_t i = 0; i < layer.inputs; i += 2) {
    const int16_t *weights = layer.weights + i * layer.outputs + 2 * column;
    STAGE_UNROLL
    for (size_t r = 0; r < rows; r++) {
      int32_t pair;
      memcpy (&pair, in[r].steps + i, sizeof pair);
      STAGE_UNROLL
      for (size_t v = 0; v < vectors; v++) {
        StageVecInt pairs;
        memcpy (&pairs, weights + 2 * v * STAGE_LANES, sizeof pairs);
        sums[r][v] = add_products (sums[r][v], pairs, pair + (StageVecInt){ 0 }, vnni);
      }
    }
  }
  STAGE_UNROLL
  for (size_t i = 0; i < rows * vectors; i++) {
    size_t r = i / vectors, first = column + i % vectors * STAGE_LANES;
    vec_store (out + r * layer.outputs + first,
        total (sums[r][i % vectors]) * in[r].step_size * vec_load (layer.scale + first) +
            vec_load (layer.bias + first));
  }
}

STAGE_INLINE void
run_rows (float *out, const float *in, Layer layer, Row *quantised, size_t rows, size_t vectors,
    bool vnni)
{
  for (size_t r = 0; r < rows; r++)
    quantise (&quantised[r], in + r * layer.inputs, layer.inputs);
  for (size_t column = 0; column < layer.outputs; column += vectors * STAGE_LANES)
    run_tile (out, quantised, layer, column, rows, vectors, vnni);
}

static void
dense (float *out, const float *in, size_t rows, const StageTensor *weight, const float *scale,
    const float *bias)
{
  const Layer layer = { weight->data, scale, bias, 2 * weight->rows, weight->columns / 2 };
  Row quantised[TILE_ROWS];
  size_t r = 0;

#if defined(__AVX512F__)
  for (; r + TILE_ROWS <= rows && __builtin_cpu_supports ("avx512vnni"); r += TILE_ROWS)
    run_rows (out + r * layer.outputs, in + r * layer.inputs, layer, quantised, TILE_ROWS,
        TILE_VECTORS, true);
#endif
  for (; r + TILE_ROWS <= rows; r += TILE_ROWS)
    run_rows (out + r * layer.outputs, in + r * layer.inputs, layer, quantised, TILE_ROWS,
        TILE_VECTORS, false);
  for (; r < rows && layer.outputs % ((size_t) WIDE_VECTORS * STAGE_LANES) == 0; r++)
    run_rows (
        out + r * layer.outputs, in + r * layer.inputs, layer, quantised, 1, WIDE_VECTORS, false);
  /* A single row has too few sums in flight to hide the latency of VNNI. */
  for (; r < rows; r++)
    run_rows (out + r * layer.outputs, in + r * layer.inputs, layer, quantised, 1,
        SINGLE_ROW_VECTORS, false);
}

const StageIntegerKernels STAGE_KERNEL_TABLE (stage_integer_kernels) = {
  .dense = dense,
};
