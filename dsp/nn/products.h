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
