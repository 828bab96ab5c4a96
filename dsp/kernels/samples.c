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
  } else {
    for (unsigned c = 0; c < channels; c++)
      for (size_t i = 0; i < frames; i++)
        planes[c][i] = in[i * channels + c];
  }
}

/* Shuffles within each group of four lanes, which are cheap on every instruction set. */
#define GROUP(i) ((i) / 4 * 4)
#define ZIP_SINGLES_LOW(i) (GROUP (i) + (i) % 4 / 2 + (i) % 2 * STAGE_LANES)
#define ZIP_SINGLES_HIGH(i) (ZIP_SINGLES_LOW (i) + 2)
#define ZIP_PAIRS_LOW(i) (GROUP (i) + (i) % 2 + (i) % 4 / 2 * STAGE_LANES)
#define ZIP_PAIRS_HIGH(i) (ZIP_PAIRS_LOW (i) + 2)

/* Four planes into four neighbouring places of each frame, frames in rising order. */
static void
interleave_four (float *out, const float *const *four, size_t stride, size_t frames)
{
  for (size_t i = 0; i < frames; i += STAGE_LANES) {
    StageVec a = load_gated (four[0] + i), b = load_gated (four[1] + i);
    StageVec c = load_gated (four[2] + i), d = load_gated (four[3] + i);
    StageVec ab_low = VEC_SHUFFLE (a, b, ZIP_SINGLES_LOW);
    StageVec ab_high = VEC_SHUFFLE (a, b, ZIP_SINGLES_HIGH);
    StageVec cd_low = VEC_SHUFFLE (c, d, ZIP_SINGLES_LOW);
    StageVec cd_high = VEC_SHUFFLE (c, d, ZIP_SINGLES_HIGH);
    union {
      StageVec whole;
      float groups[STAGE_LANES / 4][4];
    } rows[4] = {
      { VEC_SHUFFLE (ab_low, cd_low, ZIP_PAIRS_LOW) },
      { VEC_SHUFFLE (ab_low, cd_low, ZIP_PAIRS_HIGH) },
      { VEC_SHUFFLE (ab_high, cd_high, ZIP_PAIRS_LOW) },
      { VEC_SHUFFLE (ab_high, cd_high, ZIP_PAIRS_HIGH) },
    };

    STAGE_UNROLL
    for (int lane = 0; lane < STAGE_LANES; lane++)
      memcpy (out + (i + lane) * stride, rows[lane % 4].groups[lane / 4], 4 * sizeof (float));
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
