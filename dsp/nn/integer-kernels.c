#include "dsp/nn/integer-kernels.h"

#include <float.h>

#include "dsp/nn/products.h"

#define TILE_WIDTH 2
/* A single row takes a wider tile, so that enough sums are in flight. */
#define NARROWEST_SINGLE_TILE (32 / STAGE_LANES)
#define TILE_LANES ((size_t) TILE_WIDTH * STAGE_LANES)

/* With a cache line to spare, so that the rows fall into different sets. */
#define ROW_LENGTH (STAGE_INTEGER_MAX_INPUTS + 32)

typedef uint32_t Lanes __attribute__ ((vector_size (4 * STAGE_LANES)));

STAGE_INLINE bool
has_vnni (void)
{
#if defined(__AVX512F__)
  return __builtin_cpu_supports ("avx512vnni");
#else
  return false;
#endif
}

/* Adding the constant leaves the nearest whole number in the low bits, and is defined for any
 * value. */
STAGE_INLINE Lanes
to_steps (StageVec values)
{
  return (Lanes) (values + 0x1.8p23f);
}

typedef struct {
  int16_t steps[TILE_HEIGHT][ROW_LENGTH];
  StageVec step_sizes;
} Rows;

STAGE_INLINE void
store_steps (int16_t *to, StageVec values)
{
#if defined(__AVX2__) && STAGE_LANES == 8
  __m256i wide = _mm256_cvtps_epi32 (values);
  __m128i steps =
      _mm_packs_epi32 (_mm256_castsi256_si128 (wide), _mm256_extracti128_si256 (wide, 1));
#else
  typedef int16_t Steps __attribute__ ((vector_size (2 * STAGE_LANES)));
  Steps steps = __builtin_convertvector(to_steps (values), Steps);
#endif
  memcpy (to, &steps, sizeof steps);
}

/* The last vector of a row may overlap the one before it. */
STAGE_INLINE void
quantise (Rows *rows, const float *in, size_t height, size_t count)
{
  const size_t last = count - STAGE_LANES, overlap = -count % STAGE_LANES;
  StageVec squares[STAGE_LANES] = { { 0 } };

  STAGE_UNROLL
  for (size_t r = 0; r < height; r++) {
    StageVec rest =
        vec_select (vec_iota () < (float) overlap, vec_splat (0), vec_load (in + r * count + last));
    squares[r] = rest * rest;
  }
  for (size_t i = 0; i < last; i += STAGE_LANES) {
    STAGE_UNROLL
    for (size_t r = 0; r < height; r++)
      squares[r] += vec_load (in + r * count + i) * vec_load (in + r * count + i);
  }
  StageVec lengths = vec_sqrt (vec_sum_each (squares) + FLT_MIN),
           gains = STAGE_INTEGER_LENGTH / lengths;

  for (size_t i = 0; i < count; i += STAGE_LANES) {
    size_t at = i < last ? i : last;

    STAGE_UNROLL
    for (size_t r = 0; r < height; r++)
      store_steps (rows->steps[r] + at, vec_load (in + r * count + at) * gains[r]);
  }
  rows->step_sizes = lengths * (1.0f / STAGE_INTEGER_LENGTH);
}

STAGE_INLINE void
run_row_tiles (float *out, const Rows *rows, StageIntegerLayer layer, size_t height, size_t width,
    bool are_bytes, bool vnni)
{
  for (size_t column = 0; column < layer.outputs; column += width * STAGE_LANES) {
    Tile sums;

    multiply_tile (sums, height, width,
        (Operands){ rows->steps, (const char *) layer.steps + column * (are_bytes ? 2 : 4),
            ROW_LENGTH / 2, 1, layer.outputs, layer.inputs / 2, are_bytes, vnni });
    STAGE_UNROLL
    for (size_t i = 0; i < height * width; i++) {
      size_t r = i / width, first = column + i % width * STAGE_LANES;
      StageVec value =
          total (sums[r][i % width]) * rows->step_sizes[r] * vec_load (layer.scales + first) +
          vec_load (layer.biases + first);

      vec_store (out + r * layer.outputs + first, vec_at_least (value, layer.floor));
    }
  }
}

STAGE_INLINE void
run_rows_of (
    float *out, const float *in, size_t count, StageIntegerLayer layer, Rows *rows, bool are_bytes)
{
  size_t r = 0;

  for (; r + TILE_HEIGHT <= count; r += TILE_HEIGHT) {
    quantise (rows, in + r * layer.inputs, TILE_HEIGHT, layer.inputs);
    if (has_vnni ())
      run_row_tiles (
          out + r * layer.outputs, rows, layer, TILE_HEIGHT, TILE_WIDTH, are_bytes, true);
    else
      run_row_tiles (
          out + r * layer.outputs, rows, layer, TILE_HEIGHT, TILE_WIDTH, are_bytes, false);
  }
  /* A single row has too few sums in flight to hide the latency of VNNI. */
  for (; r < count; r++) {
    quantise (rows, in + r * layer.inputs, 1, layer.inputs);
    /* Long runs of weights come from the outer caches much faster. */
    if (layer.outputs % ((size_t) WIDEST_TILE * STAGE_LANES) == 0)
      run_row_tiles (out + r * layer.outputs, rows, layer, 1, WIDEST_TILE, are_bytes, false);
    else
      run_row_tiles (
          out + r * layer.outputs, rows, layer, 1, NARROWEST_SINGLE_TILE, are_bytes, false);
  }
}

static void
run_rows (float *out, const float *in, size_t rows, const StageIntegerLayer *layer)
{
  Rows quantised;

  if (layer->type == STAGE_TENSOR_I8)
    run_rows_of (out, in, rows, *layer, &quantised, true);
  else
    run_rows_of (out, in, rows, *layer, &quantised, false);
}

/* A layer's inputs at TILE_LANES places. */
typedef Lanes PlanePairs[STAGE_PLANE_MOST_INPUTS / 2][TILE_WIDTH];

STAGE_INLINE Lanes
join_steps (StageVec first, StageVec second)
{
  return (to_steps (first * STAGE_PLANE_STEPS) & 0xffff) |
      to_steps (second * STAGE_PLANE_STEPS) << 16;
}

STAGE_INLINE StageVec
plane_output (Sums sums, const StageIntegerLayer *layer, size_t unit)
{
  StageVec value = total (sums) * layer->scales[unit] + layer->biases[unit];

  return vec_min (vec_at_least (value, layer->floor), vec_splat (STAGE_PLANE_LARGEST));
}

/* Writes floats to `out`, or where that is NULL, the next layer's inputs. */
STAGE_INLINE void
run_plane_layer (
    float *out, size_t length, PlanePairs next, PlanePairs in, StageIntegerLayer layer, bool vnni)
{
  const size_t height = STAGE_PLANE_OUTPUT_MULTIPLE;

  for (size_t first = 0; first < layer.outputs; first += height) {
    Tile sums;

    multiply_tile (sums, height, TILE_WIDTH,
        (Operands){ (const int16_t *) layer.steps + 2 * first, in, 1, layer.outputs, TILE_LANES,
            layer.inputs / 2, false, vnni });
    STAGE_UNROLL
    for (size_t i = 0; i < height / 2 * TILE_WIDTH; i++) {
      size_t row = i / TILE_WIDTH * 2, v = i % TILE_WIDTH, unit = first + row;
      StageVec even = plane_output (sums[row][v], &layer, unit),
               odd = plane_output (sums[row + 1][v], &layer, unit + 1);

      if (out) {
        vec_store (out + unit * length + v * STAGE_LANES, even);
        vec_store (out + (unit + 1) * length + v * STAGE_LANES, odd);
      } else {
        next[unit / 2][v] = join_steps (even, odd);
      }
    }
  }
}

STAGE_INLINE void
run_planes_with (float *out, const float *const *in, size_t length, const StageIntegerLayer *layers,
    size_t count, bool vnni)
{
  PlanePairs pairs[2];

  for (size_t place = 0; place < length; place += TILE_LANES) {
    for (size_t i = 0; i < layers->inputs / 2; i++) {
      STAGE_UNROLL
      for (size_t v = 0, at = place; v < TILE_WIDTH; v++, at += STAGE_LANES)
        pairs[0][i][v] = join_steps (vec_load (in[2 * i] + at), vec_load (in[2 * i + 1] + at));
    }
    for (size_t i = 0; i + 1 < count; i++)
      run_plane_layer (NULL, 0, pairs[(i + 1) % 2], pairs[i % 2], layers[i], vnni);
    run_plane_layer (out + place, length, NULL, pairs[(count - 1) % 2], layers[count - 1], vnni);
  }
}

static void __attribute__ ((nonnull)) run_planes (float *out, const float *const *in, size_t length,
    const StageIntegerLayer *layers, size_t count)
{
  if (has_vnni ())
    run_planes_with (out, in, length, layers, count, true);
  else
    run_planes_with (out, in, length, layers, count, false);
}

const StageIntegerKernels STAGE_KERNEL_TABLE (stage_integer_kernels) = {
  .run_rows = run_rows,
  .run_planes = run_planes,
};
