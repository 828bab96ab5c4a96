#include "dsp/stream/pcm.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "dsp/kernels/samples.h"
#include "dsp/processor.h"

size_t
stage_pcm_bytes (StagePcm pcm)
{
  static const size_t bytes[] = {
    [STAGE_PCM_S16] = 2,
    [STAGE_PCM_S24] = 3,
    [STAGE_PCM_S24_32] = 4,
    [STAGE_PCM_S32] = 4,
    [STAGE_PCM_F32] = 4,
    [STAGE_PCM_F64] = 8,
  };
  return bytes[pcm];
}

static double
sane (double sample)
{
  if (!isfinite (sample) || (sample != 0 && fabs (sample) < FLT_MIN))
    return 0;
  return CLAMP (sample, -STAGE_MAX_SAMPLE, STAGE_MAX_SAMPLE);
}

/* Where a word's low `bytes` bytes begin. */
static inline size_t
low_bytes_offset (size_t bytes)
{
  return G_BYTE_ORDER == G_LITTLE_ENDIAN ? 0 : sizeof (uint32_t) - bytes;
}

static inline void
integers_to_float (float *out, const char *in, size_t bytes, int bits, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    uint32_t word = 0;
    memcpy ((char *) &word + low_bytes_offset (bytes), in + i * bytes, bytes);
    out[i] = (float) (int32_t) (word << (32 - bits)) * 0x1p-31f;
  }
}

static inline void
integers_from_float (char *out, const float *in, size_t bytes, int bits, size_t count)
{
  const double scale = 1u << (bits - 1);

  for (size_t i = 0; i < count; i++) {
    double scaled = in[i] * scale;
    int32_t word = (int32_t) lrint (CLAMP (scaled, -scale, scale - 1));
    memcpy (out + i * bytes, (char *) &word + low_bytes_offset (bytes), bytes);
  }
}

void
stage_pcm_to_float (StagePcm pcm, float *out, const void *in, size_t count)
{
  const StageSampleKernels *kernels = STAGE_KERNELS (stage_sample_kernels);

  switch (pcm) {
    case STAGE_PCM_S16:
      kernels->from_s16 (out, in, count);
      break;
    case STAGE_PCM_S24:
      integers_to_float (out, in, 3, 24, count);
      break;
    case STAGE_PCM_S24_32:
      integers_to_float (out, in, 4, 24, count);
      break;
    case STAGE_PCM_S32:
      integers_to_float (out, in, 4, 32, count);
      break;
    case STAGE_PCM_F32:
      kernels->sanitize (out, in, STAGE_MAX_SAMPLE, count);
      break;
    case STAGE_PCM_F64:
      for (size_t i = 0; i < count; i++) {
        double sample;
        memcpy (&sample, (const char *) in + i * sizeof sample, sizeof sample);
        out[i] = (float) sane (sample);
      }
      break;
  }
}

void
stage_pcm_from_float (StagePcm pcm, void *out, const float *in, size_t count)
{
  const StageSampleKernels *kernels = STAGE_KERNELS (stage_sample_kernels);

  switch (pcm) {
    case STAGE_PCM_S16:
      kernels->to_s16 (out, in, count);
      break;
    case STAGE_PCM_S24:
      integers_from_float (out, in, 3, 24, count);
      break;
    case STAGE_PCM_S24_32:
      integers_from_float (out, in, 4, 24, count);
      break;
    case STAGE_PCM_S32:
      integers_from_float (out, in, 4, 32, count);
      break;
    case STAGE_PCM_F32:
      kernels->gate (out, in, count);
      break;
    case STAGE_PCM_F64:
      for (size_t i = 0; i < count; i++) {
        double sample = fabsf (in[i]) < STAGE_SILENCE_FLOOR ? 0 : in[i];
        memcpy ((char *) out + i * sizeof sample, &sample, sizeof sample);
      }
      break;
  }
}

void
stage_pcm_sanitize (StagePcm pcm, void *samples, size_t count)
{
  if (pcm == STAGE_PCM_F32) {
    /* The bits tell a denormal from -0, which a comparison cannot while denormals are flushed. */
    const uint32_t exponent = 0x7f800000, fraction = 0x007fffff;
    uint32_t *words = samples;

    STAGE_KERNELS (stage_sample_kernels)->sanitize (samples, samples, STAGE_MAX_SAMPLE, count);
    for (size_t i = 0; i < count; i++)
      if (!(words[i] & exponent))
        words[i] &= ~fraction;
  } else if (pcm == STAGE_PCM_F64) {
    double *values = samples;
    for (size_t i = 0; i < count; i++)
      values[i] = values[i] == 0 ? copysign (0, values[i]) : sane (values[i]);
  }
}
