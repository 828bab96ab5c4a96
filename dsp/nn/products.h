/* Products of 16-bit integers, two to a lane. For kernel sources. */
#pragma once

#include <stdbool.h>

#include "dsp/kernels/vector.h"

/* For each lane, the sum of the products of pairs of steps. */
#if defined(__aarch64__)
typedef struct {
  int32x4_t low, high;
} Sums;
#else
typedef uint32_t Sums __attribute__ ((vector_size (4 * STAGE_LANES)));
#endif

STAGE_INLINE Sums
add_products (Sums sums, StageVecInt a, StageVecInt b, bool vnni)
{
#if defined(__AVX512F__)
  /* The intrinsic would need a build of its own, for one instruction. */
  if (vnni) {
    __asm__("vpdpwssd %2, %1, %0" : "+v"(sums) : "v"(a), "v"(b));
    return sums;
  }
  return sums + (Sums) _mm512_madd_epi16 ((__m512i) a, (__m512i) b);
#elif defined(__AVX2__)
  return sums + (Sums) _mm256_madd_epi16 ((__m256i) a, (__m256i) b);
#elif defined(__x86_64__)
  return sums + (Sums) _mm_madd_epi16 ((__m128i) a, (__m128i) b);
#elif defined(__aarch64__)
  int16x8_t x = (int16x8_t) a, y = (int16x8_t) b;
  return (Sums){ vmlal_s16 (sums.low, vget_low_s16 (x), vget_low_s16 (y)),
    vmlal_high_s16 (sums.high, x, y) };
#else
  StageVecInt low_a = (StageVecInt) ((Sums) a << 16), low_b = (StageVecInt) ((Sums) b << 16);
  return sums + (Sums) ((low_a >> 16) * (low_b >> 16)) + (Sums) ((a >> 16) * (b >> 16));
#endif
}

STAGE_INLINE StageVec
total (Sums sums)
{
#if defined(__aarch64__)
  return vcvtq_f32_s32 (vpaddq_s32 (sums.low, sums.high));
#else
  return __builtin_convertvector((StageVecInt) sums, StageVec);
#endif
}

/* Two 16-bit values for each lane, from as many of 8 or 16 bits. */
STAGE_INLINE StageVecInt
load_pairs (const void *from, size_t first, bool are_bytes)
{
  typedef int8_t Bytes __attribute__ ((vector_size (2 * STAGE_LANES)));
  StageVecInt pairs;
  Bytes bytes;

  if (!are_bytes) {
    memcpy (&pairs, (const int16_t *) from + 2 * first, sizeof pairs);
    return pairs;
  }
  memcpy (&bytes, (const int8_t *) from + 2 * first, sizeof bytes);
#if defined(__AVX512F__)
  return (StageVecInt) _mm512_cvtepi8_epi16 ((__m256i) bytes);
#elif defined(__AVX2__)
  return (StageVecInt) _mm256_cvtepi8_epi16 ((__m128i) bytes);
#elif defined(__x86_64__)
  __m128i low = _mm_movpi64_epi64 ((__m64) bytes);
  return (StageVecInt) _mm_srai_epi16 (_mm_unpacklo_epi8 (low, low), 8);
#elif defined(__aarch64__)
  return (StageVecInt) vmovl_s8 ((int8x8_t) bytes);
#else
  typedef int16_t Steps __attribute__ ((vector_size (4 * STAGE_LANES)));
  return (StageVecInt) __builtin_convertvector(bytes, Steps);
#endif
}

/* A tile of sums stays in registers. */
#define TILE_HEIGHT (STAGE_LANES == 16 ? 8 : 4)
#define WIDEST_TILE 8

typedef Sums Tile[TILE_HEIGHT][WIDEST_TILE];

/* Counted in pairs. Each of a tile's rows takes one pair of `scalars` at a time, for all lanes. */
typedef struct {
  const void *scalars, *vectors;
  size_t scalars_per_row, scalars_per_step, vectors_per_step, steps;
  bool vectors_are_bytes, vnni;
} Operands;

/* The one loop in which the networks spend their time. */
STAGE_INLINE void
multiply_tile (Tile sums, size_t height, size_t width, Operands from)
{
  STAGE_UNROLL
  for (size_t i = 0; i < height * width; i++)
    sums[i / width][i % width] = (Sums){ 0 };
  for (size_t step = 0; step < from.steps; step++) {
    STAGE_UNROLL
    for (size_t r = 0; r < height; r++) {
      int32_t pair;

      memcpy (&pair,
          (const int16_t *) from.scalars +
              2 * (step * from.scalars_per_step + r * from.scalars_per_row),
          sizeof pair);
      STAGE_UNROLL
      for (size_t v = 0; v < width; v++)
        sums[r][v] = add_products (sums[r][v],
            load_pairs (from.vectors, step * from.vectors_per_step + v * STAGE_LANES,
                from.vectors_are_bytes),
            pair + (StageVecInt){ 0 }, from.vnni);
    }
  }
}
