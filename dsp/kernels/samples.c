#include "dsp/kernels/samples.h"

#include <float.h>

#include "dsp/kernels/vector.h"

typedef int16_t VecShort __attribute__ ((vector_size (2 * STAGE_LANES)));

#define S16_SCALE 32768.0f

static void
sanitize (float *out, const void *in, float limit, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec x;
    memcpy (&x, (const char *) in + i * sizeof (float), sizeof x);
    x = (StageVec) ((StageVecInt) x & (vec_abs (x) <= FLT_MAX));
    vec_store (out + i, vec_clamp (x, -limit, limit));
  }
}

STAGE_INLINE StageVec
load_gated (const float *from)
{
  StageVec x = vec_load (from);
  return (StageVec) ((StageVecInt) x & (vec_abs (x) >= STAGE_SILENCE_FLOOR));
}

static void
gate (void *out, const float *in, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec x = load_gated (in + i);
    memcpy ((char *) out + i * sizeof (float), &x, sizeof x);
  }
}

static void
from_s16 (float *out, const void *in, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES) {
    VecShort x;
    memcpy (&x, (const char *) in + i * sizeof (int16_t), sizeof x);
    StageVecInt wide = __builtin_convertvector(x, StageVecInt);
    vec_store (out + i, __builtin_convertvector(wide, StageVec) * (1 / S16_SCALE));
  }
}

static void
to_s16 (void *out, const float *in, size_t count)
{
  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec x = vec_round (vec_clamp (vec_load (in + i) * S16_SCALE, INT16_MIN, INT16_MAX));
    VecShort narrow = __builtin_convertvector(__builtin_convertvector(x, StageVecInt), VecShort);
    memcpy ((char *) out + i * sizeof (int16_t), &narrow, sizeof narrow);
  }
}

typedef float Four __attribute__ ((vector_size (16)));

/* Each group of four lanes from a place of its own. */
STAGE_INLINE StageVec
load_fours (const float *from, size_t stride)
{
  Four f[STAGE_LANES / 4];

  STAGE_UNROLL
  for (int g = 0; g < STAGE_LANES / 4; g++)
    memcpy (&f[g], from + g * stride, sizeof (Four));
#if STAGE_LANES == 4
  return f[0];
#elif STAGE_LANES == 8
  return _mm256_set_m128 (f[1], f[0]);
#else
  return _mm512_insertf32x8 (
      _mm512_castps256_ps512 (_mm256_set_m128 (f[1], f[0])), _mm256_set_m128 (f[3], f[2]), 1);
#endif
}

/* Transposes each square of four lanes by four vectors. */
STAGE_INLINE void
transpose_fours (StageVec v[4])
{
  StageVec ab_low = VEC_SHUFFLE (v[0], v[1], STAGE_LANE_ZIP_SINGLES_LOW);
  StageVec ab_high = VEC_SHUFFLE (v[0], v[1], STAGE_LANE_ZIP_SINGLES_HIGH);
  StageVec cd_low = VEC_SHUFFLE (v[2], v[3], STAGE_LANE_ZIP_SINGLES_LOW);
  StageVec cd_high = VEC_SHUFFLE (v[2], v[3], STAGE_LANE_ZIP_SINGLES_HIGH);

  v[0] = VEC_SHUFFLE (ab_low, cd_low, STAGE_LANE_ZIP_PAIRS_LOW);
  v[1] = VEC_SHUFFLE (ab_low, cd_low, STAGE_LANE_ZIP_PAIRS_HIGH);
  v[2] = VEC_SHUFFLE (ab_high, cd_high, STAGE_LANE_ZIP_PAIRS_LOW);
  v[3] = VEC_SHUFFLE (ab_high, cd_high, STAGE_LANE_ZIP_PAIRS_HIGH);
}

/* Four neighbouring places of each frame into four planes. */
static void
deinterleave_four (float *const *four, const float *in, size_t stride, size_t frames)
{
  float *const planes[] = { four[0], four[1], four[2], four[3] };

  for (size_t i = 0; i < frames; i += STAGE_LANES) {
    StageVec v[4];

    STAGE_UNROLL
    for (int row = 0; row < 4; row++)
      v[row] = load_fours (in + (i + row) * stride, 4 * stride);
    transpose_fours (v);
    STAGE_UNROLL
    for (int c = 0; c < 4; c++)
      vec_store (planes[c] + i, v[c]);
  }
}

static void
deinterleave (float *const *planes, const float *in, unsigned channels, size_t frames)
{
  if (channels == 1) {
    memcpy (planes[0], in, frames * sizeof (float));
  } else if (channels == 2) {
    for (size_t i = 0; i < frames; i += STAGE_LANES) {
      StageVec left, right;
      vec_load_pairs (in + 2 * i, &left, &right);
      vec_store (planes[0] + i, left);
      vec_store (planes[1] + i, right);
    }
  } else if (channels == 3) {
    for (unsigned c = 0; c < channels; c++)
      for (size_t i = 0; i < frames; i++)
        planes[c][i] = in[i * channels + c];
  } else {
    for (unsigned c = 0; c < channels; c += 4) {
      unsigned first = c + 4 < channels ? c : channels - 4;
      deinterleave_four (planes + first, in + first, channels, frames);
    }
  }
}

/* Four planes into four neighbouring places of each frame, frames in rising order. */
static void
interleave_four (float *out, const float *const *four, size_t stride, size_t frames)
{
  const float *const planes[] = { four[0], four[1], four[2], four[3] };

  for (size_t i = 0; i < frames; i += STAGE_LANES) {
    StageVec v[4];

    STAGE_UNROLL
    for (int c = 0; c < 4; c++)
      v[c] = load_gated (planes[c] + i);
    transpose_fours (v);
    STAGE_UNROLL
    for (int lane = 0; lane < STAGE_LANES; lane++, out += stride)
      memcpy (out, (const float *) &v[lane % 4] + lane / 4 * 4, sizeof (Four));
  }
}

static void
interleave (float *out, const float *const *planes, unsigned channels, size_t frames)
{
  if (channels == 1) {
    gate (out, planes[0], frames);
  } else if (channels == 2) {
    for (size_t i = 0; i < frames; i += STAGE_LANES)
      vec_store_pairs (out + 2 * i, load_gated (planes[0] + i), load_gated (planes[1] + i));
  } else if (channels == 3) {
    /* Each frame's fourth value is overwritten by the next frame. */
    const float *const padded[] = { planes[0], planes[1], planes[2], planes[2] };
    interleave_four (out, padded, channels, frames);
  } else {
    /* The last group overlaps the one before it where the count is no multiple of four. */
    for (unsigned c = 0; c + 4 < channels; c += 4)
      interleave_four (out + c, planes + c, channels, frames);
    interleave_four (out + channels - 4, planes + channels - 4, channels, frames);
  }
}

const StageSampleKernels STAGE_KERNEL_TABLE (stage_sample_kernels) = {
  .sanitize = sanitize,
  .gate = gate,
  .from_s16 = from_s16,
  .to_s16 = to_s16,
  .deinterleave = deinterleave,
  .interleave = interleave,
};
