/* Sample formats, in the machine's byte order, and their conversion to and from floats. */
#pragma once

#include <stddef.h>

typedef enum {
  STAGE_PCM_S16,
  STAGE_PCM_S24, /* three bytes */
  STAGE_PCM_S24_32,
  STAGE_PCM_S32,
  STAGE_PCM_F32,
  STAGE_PCM_F64,
} StagePcm;

size_t stage_pcm_bytes (StagePcm pcm);

/* Counts are samples, and multiples of 16. */

/* What is not finite becomes 0, and the rest is held to STAGE_MAX_SAMPLE. */
void stage_pcm_to_float (StagePcm pcm, float *out, const void *in, size_t count);

/* Integers round and saturate. What is left of a decayed filter becomes a true zero. */
void stage_pcm_from_float (StagePcm pcm, void *out, const float *in, size_t count);

/* Treats bad samples as stage_pcm_to_float() does and zeroes denormals, but keeps every bit of the
 * good ones. `samples` is aligned for its type. */
void stage_pcm_sanitize (StagePcm pcm, void *samples, size_t count);
