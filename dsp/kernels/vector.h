/* Vectors of the machine's width, for kernel sources only. Arithmetic operators work on them, and
 * a scalar operand counts for every lane. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* STAGE_EACH_LANE (f) lists f (0), f (1), ... for the lanes: the indices of a shuffle. */
#define STAGE_FOUR_LANES(f, first) f ((first)), f ((first) + 1), f ((first) + 2), f ((first) + 3)
#if defined(__AVX512F__)
#define STAGE_LANES 16
#define STAGE_X86(operation) _mm512_##operation
#define STAGE_EACH_LANE(f) \
  STAGE_FOUR_LANES (f, 0), STAGE_FOUR_LANES (f, 4), STAGE_FOUR_LANES (f, 8), \
      STAGE_FOUR_LANES (f, 12)
#elif defined(__AVX2__)
#define STAGE_LANES 8
#define STAGE_X86(operation) _mm256_##operation
#define STAGE_EACH_LANE(f) STAGE_FOUR_LANES (f, 0), STAGE_FOUR_LANES (f, 4)
#else
#define STAGE_LANES 4
#define STAGE_X86(operation) _mm_##operation
#define STAGE_EACH_LANE(f) STAGE_FOUR_LANES (f, 0)
#endif

/* The name of this build of a table: `const Type STAGE_KERNEL_TABLE (table) = { ... };` */
#define STAGE_KERNEL_TABLE(table) STAGE_JOIN_EXPANDED (table, STAGE_ISA_NAME)
#define STAGE_JOIN_EXPANDED(table, isa) STAGE_JOIN (table, isa)
#define STAGE_JOIN(table, isa) table##_##isa

#define STAGE_INLINE static inline __attribute__ ((always_inline))
#define STAGE_UNROLL _Pragma ("GCC unroll 16")

typedef float StageVec __attribute__ ((vector_size (4 * STAGE_LANES)));
/* What a comparison gives: all bits set in the lanes where it holds. */
typedef int32_t StageVecInt __attribute__ ((vector_size (4 * STAGE_LANES)));

STAGE_INLINE StageVec
vec_load (const float *from)
{
  StageVec v;
  memcpy (&v, from, sizeof v);
  return v;
}

STAGE_INLINE void
vec_store (float *to, StageVec v)
{
  memcpy (to, &v, sizeof v);
}

STAGE_INLINE StageVec
vec_splat (float value)
{
  return value - (StageVec){ 0 };
}

#define STAGE_LANE_SELF(i) (i)
#define STAGE_LANE_REVERSED(i) (STAGE_LANES - 1 - (i))
#define STAGE_LANE_EVEN(i) (2 * (i))
#define STAGE_LANE_ODD(i) (2 * (i) + 1)
#define STAGE_LANE_ZIP_LOW(i) ((i) / 2 + (i) % 2 * STAGE_LANES)
#define STAGE_LANE_ZIP_HIGH(i) (STAGE_LANE_ZIP_LOW (i) + STAGE_LANES / 2)
/* Zips within each group of four lanes, which are cheap on every instruction set. */
#define STAGE_LANE_ZIP_SINGLES_LOW(i) ((i) / 4 * 4 + (i) % 4 / 2 + (i) % 2 * STAGE_LANES)
#define STAGE_LANE_ZIP_SINGLES_HIGH(i) (STAGE_LANE_ZIP_SINGLES_LOW (i) + 2)
#define STAGE_LANE_ZIP_PAIRS_LOW(i) ((i) / 4 * 4 + (i) % 2 + (i) % 4 / 2 * STAGE_LANES)
#define STAGE_LANE_ZIP_PAIRS_HIGH(i) (STAGE_LANE_ZIP_PAIRS_LOW (i) + 2)

/* Lane i of the result is lane `index (i)` of a and b laid end to end. */
#define VEC_SHUFFLE(a, b, index) __builtin_shufflevector (a, b, STAGE_EACH_LANE (index))

/* 0, 1, 2, ... */
STAGE_INLINE StageVec
vec_iota (void)
{
  return (StageVec){ STAGE_EACH_LANE (STAGE_LANE_SELF) };
}

STAGE_INLINE StageVec
vec_reverse (StageVec v)
{
  return VEC_SHUFFLE (v, v, STAGE_LANE_REVERSED);
}

/* Splits 2 * STAGE_LANES interleaved values. */
STAGE_INLINE void
vec_load_pairs (const float *from, StageVec *even, StageVec *odd)
{
#if STAGE_LANES == 8
  /* Loading and storing halves is cheaper than moving them. */
  StageVec low = _mm256_loadu2_m128 (from + 8, from),
           high = _mm256_loadu2_m128 (from + 12, from + 4);
  *even = _mm256_shuffle_ps (low, high, _MM_SHUFFLE (2, 0, 2, 0));
  *odd = _mm256_shuffle_ps (low, high, _MM_SHUFFLE (3, 1, 3, 1));
#else
  StageVec low = vec_load (from), high = vec_load (from + STAGE_LANES);
  *even = VEC_SHUFFLE (low, high, STAGE_LANE_EVEN);
  *odd = VEC_SHUFFLE (low, high, STAGE_LANE_ODD);
#endif
}

STAGE_INLINE void
vec_store_pairs (float *to, StageVec even, StageVec odd)
{
#if STAGE_LANES == 8
  _mm256_storeu2_m128 (to + 8, to, _mm256_unpacklo_ps (even, odd));
  _mm256_storeu2_m128 (to + 12, to + 4, _mm256_unpackhi_ps (even, odd));
#else
  vec_store (to, VEC_SHUFFLE (even, odd, STAGE_LANE_ZIP_LOW));
  vec_store (to + STAGE_LANES, VEC_SHUFFLE (even, odd, STAGE_LANE_ZIP_HIGH));
#endif
}

STAGE_INLINE StageVec
vec_select (StageVecInt condition, StageVec then, StageVec otherwise)
{
  return (StageVec) ((condition & (StageVecInt) then) | (~condition & (StageVecInt) otherwise));
}

STAGE_INLINE bool
vec_any (StageVecInt condition)
{
#if defined(__AVX512F__)
  return _mm512_movepi32_mask ((__m512i) condition);
#elif defined(__x86_64__)
  return STAGE_X86 (movemask_ps) ((StageVec) condition);
#else
  return condition[0] | condition[1] | condition[2] | condition[3];
#endif
}

STAGE_INLINE StageVec
vec_abs (StageVec v)
{
  return (StageVec) ((StageVecInt) v & INT32_MAX);
}

STAGE_INLINE StageVec
vec_min (StageVec a, StageVec b)
{
#if defined(__x86_64__)
  return STAGE_X86 (min_ps) (a, b);
#elif defined(__aarch64__)
  return vminq_f32 (a, b);
#else
  return vec_select (a < b, a, b);
#endif
}

STAGE_INLINE StageVec
vec_max (StageVec a, StageVec b)
{
#if defined(__x86_64__)
  return STAGE_X86 (max_ps) (a, b);
#elif defined(__aarch64__)
  return vmaxq_f32 (a, b);
#else
  return vec_select (a > b, a, b);
#endif
}

/* Gives `floor` for NaN too, which vec_max() does only on x86. */
STAGE_INLINE StageVec
vec_at_least (StageVec v, float floor)
{
#if defined(__x86_64__)
  return vec_max (v, vec_splat (floor));
#else
  return vec_select (v > floor, v, vec_splat (floor));
#endif
}

STAGE_INLINE StageVec
vec_clamp (StageVec v, float low, float high)
{
  return vec_min (vec_max (v, vec_splat (low)), vec_splat (high));
}

STAGE_INLINE StageVec
vec_sqrt (StageVec v)
{
#if defined(__x86_64__)
  return STAGE_X86 (sqrt_ps) (v);
#elif defined(__aarch64__)
  return vsqrtq_f32 (v);
#else
  for (int i = 0; i < STAGE_LANES; i++)
    v[i] = __builtin_sqrtf (v[i]);
  return v;
#endif
}

#define STAGE_LANE_SWAP_1(i) ((i) ^ 1)
#define STAGE_LANE_SWAP_2(i) ((i) ^ 2)
#define STAGE_LANE_SWAP_4(i) ((i) ^ 4)
#define STAGE_LANE_SWAP_8(i) ((i) ^ 8)

STAGE_INLINE float
vec_sum (StageVec v)
{
#if STAGE_LANES > 8
  v += VEC_SHUFFLE (v, v, STAGE_LANE_SWAP_8);
#endif
#if STAGE_LANES > 4
  v += VEC_SHUFFLE (v, v, STAGE_LANE_SWAP_4);
#endif
  v += VEC_SHUFFLE (v, v, STAGE_LANE_SWAP_2);
  return v[0] + v[1];
}

/* Within each group of four lanes: the even or the odd ones of a, then those of b. */
#define STAGE_LANE_EVEN_OF_FOUR(i) ((i) / 4 * 4 + (i) % 2 * 2 + (i) % 4 / 2 * STAGE_LANES)
#define STAGE_LANE_ODD_OF_FOUR(i) (STAGE_LANE_EVEN_OF_FOUR (i) + 1)
/* The even or the odd groups of four of a, then those of b. */
#define STAGE_LANE_EVEN_FOURS(i) ((i) / 4 * 8 + (i) % 4)
#define STAGE_LANE_ODD_FOURS(i) (STAGE_LANE_EVEN_FOURS (i) + 4)

/* Lane i of the result is the sum of vectors[i]. They are overwritten. */
STAGE_INLINE StageVec
vec_sum_each (StageVec vectors[STAGE_LANES])
{
  STAGE_UNROLL
  for (int round = 1; round <= __builtin_ctz (STAGE_LANES); round++) {
    const int left = STAGE_LANES >> round;

    STAGE_UNROLL
    for (int v = 0; v < left; v++) {
      StageVec a = vectors[2 * v], b = vectors[2 * v + 1];

      if (round <= 2)
        vectors[v] = VEC_SHUFFLE (a, b, STAGE_LANE_EVEN_OF_FOUR) +
            VEC_SHUFFLE (a, b, STAGE_LANE_ODD_OF_FOUR);
      else
        vectors[v] =
            VEC_SHUFFLE (a, b, STAGE_LANE_EVEN_FOURS) + VEC_SHUFFLE (a, b, STAGE_LANE_ODD_FOURS);
    }
  }
  return vectors[0];
}

STAGE_INLINE float
vec_largest (StageVec v)
{
#if STAGE_LANES > 8
  v = vec_max (v, VEC_SHUFFLE (v, v, STAGE_LANE_SWAP_8));
#endif
#if STAGE_LANES > 4
  v = vec_max (v, VEC_SHUFFLE (v, v, STAGE_LANE_SWAP_4));
#endif
  v = vec_max (v, VEC_SHUFFLE (v, v, STAGE_LANE_SWAP_2));
  return vec_max (v, VEC_SHUFFLE (v, v, STAGE_LANE_SWAP_1))[0];
}

/* To the nearest whole number, ties to even, for |v| < 2^22. */
STAGE_INLINE StageVec
vec_round (StageVec v)
{
  const float drops_the_fraction = 0x1.8p23f;
  return (v + drops_the_fraction) - drops_the_fraction;
}

/* e^v within 1e-5 of its value; v is held to [-87, 88], the range of normal floats. */
STAGE_INLINE StageVec
vec_exp (StageVec v)
{
  const float ln2 = 0.69314718f;
  v = vec_clamp (v, -87.0f, 88.0f);
  StageVec octaves = vec_round (v * (1 / ln2));
  StageVec x = v - octaves * ln2;
  StageVec tail = 1.0f / 6 + x * (1.0f / 24 + x * (1.0f / 120 + x * (1.0f / 720)));
  StageVec series = 1 + x * (1 + x * (1.0f / 2 + x * tail));
  return series * (StageVec) ((__builtin_convertvector(octaves, StageVecInt) + 127) << 23);
}

/* A term of a softmax, from its logit less the largest. Small ones, and NaN, count as zero, which
 * keeps denormals out of what follows. */
STAGE_INLINE StageVec
vec_softmax_term (StageVec below)
{
  const float negligible = -40;

  return vec_select (below > negligible, vec_exp (vec_at_least (below, negligible)), vec_splat (0));
}

STAGE_INLINE StageVec
vec_sigmoid (StageVec v)
{
  return 1 / (1 + vec_exp (-v));
}
