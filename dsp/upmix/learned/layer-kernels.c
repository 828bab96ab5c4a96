#include "dsp/upmix/learned/layer-kernels.h"

#include <float.h>

#include "dsp/nn/products.h"

/* A tile of sums stays in registers. */
#define TILE_UNITS STAGE_BAND_LAYER_UNIT_MULTIPLE
#define TILE_VECTORS 2

typedef uint32_t Lanes __attribute__ ((vector_size (4 * STAGE_LANES)));
/* Two inputs in each lane. */
typedef StageVecInt Pairs[STAGE_BAND_LAYER_MOST_INPUTS / 2][TILE_VECTORS];

/* The low half of each lane. Adding the constant leaves the nearest whole number there. */
STAGE_INLINE Lanes
to_steps (const float *from)
{
  return (Lanes) (vec_load (from) * STAGE_BAND_STEPS + 0x1.8p23f);
}

/* NaN from a damaged model ends here. Only on x86 does vec_max() see to that. */
STAGE_INLINE StageVec
at_least (StageVec value, float floor)
{
#if defined(__x86_64__)
  return vec_max (value, vec_splat (floor));
#else
  return vec_select (value > floor, value, vec_splat (floor));
#endif
}

STAGE_INLINE void
run_tile (StageBandPlane *out, Pairs in, const StageBandWeights *weights, const float *biases,
    float floor, size_t unit, size_t band, bool vnni)
{
  const size_t inputs = weights->inputs;
  const int16_t *rows = weights->steps + unit * inputs;
  Sums sums[TILE_UNITS][TILE_VECTORS];

  STAGE_UNROLL
  for (size_t i = 0; i < (size_t) TILE_UNITS * TILE_VECTORS; i++)
    sums[i / TILE_VECTORS][i % TILE_VECTORS] = (Sums){ 0 };
  for (size_t i = 0; i < inputs / 2; i++) {
    STAGE_UNROLL
    for (size_t u = 0; u < TILE_UNITS; u++) {
      int32_t pair;
      memcpy (&pair, rows + u * inputs + 2 * i, sizeof pair);
      STAGE_UNROLL
      for (size_t v = 0; v < TILE_VECTORS; v++)
        sums[u][v] = add_products (sums[u][v], in[i][v], pair + (StageVecInt){ 0 }, vnni);
    }
  }
  STAGE_UNROLL
  for (size_t u = 0; u < TILE_UNITS; u++) {
    const float scale = weights->scales[unit + u] / STAGE_BAND_STEPS, bias = biases[unit + u];

    STAGE_UNROLL
    for (size_t v = 0; v < TILE_VECTORS; v++)
      vec_store (out[unit + u] + band + v * STAGE_LANES,
          vec_min (
              at_least (total (sums[u][v]) * scale + bias, floor), vec_splat (STAGE_BAND_LARGEST)));
  }
}

STAGE_INLINE void
run_tiles (StageBandPlane *out, const StageBandPlane *in, const StageBandWeights *weights,
    const float *biases, float floor, bool vnni)
{
  Pairs pairs;

  for (size_t band = 0; band < STAGE_STEERING_BANDS; band += (size_t) TILE_VECTORS * STAGE_LANES) {
    for (size_t i = 0; i < weights->inputs / 2; i++) {
      STAGE_UNROLL
      for (size_t v = 0; v < TILE_VECTORS; v++)
        pairs[i][v] = (StageVecInt) ((to_steps (in[2 * i] + band + v * STAGE_LANES) & 0xffff) |
            to_steps (in[2 * i + 1] + band + v * STAGE_LANES) << 16);
    }
    for (size_t unit = 0; unit < weights->units; unit += TILE_UNITS)
      run_tile (out, pairs, weights, biases, floor, unit, band, vnni);
  }
}

static void
dense (StageBandPlane *out, const StageBandPlane *in, const StageBandWeights *weights,
    const float *biases, float floor)
{
#if defined(__AVX512F__)
  if (__builtin_cpu_supports ("avx512vnni")) {
    run_tiles (out, in, weights, biases, floor, true);
    return;
  }
#endif
  run_tiles (out, in, weights, biases, floor, false);
}

static void
activate (StageBandPlane *units, const float *biases, size_t count, float floor)
{
  for (size_t unit = 0; unit < count; unit++) {
    STAGE_UNROLL
    for (size_t band = 0; band < STAGE_STEERING_BANDS; band += STAGE_LANES)
      vec_store (units[unit] + band,
          vec_min (
              at_least (vec_load (units[unit] + band) + biases[unit], floor), vec_splat (FLT_MAX)));
  }
}

const StageBandLayerKernels STAGE_KERNEL_TABLE (stage_band_layer_kernels) = {
  .dense = dense,
  .activate = activate,
};
