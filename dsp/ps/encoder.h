/* Measures the image of a stereo signal, frame by frame (section 2.1). */
#pragma once

#include "dsp/ps/generator.h"

/* `mono` is the frame of (L + R) / 2, bit for bit as the decoder gives it to a generator. A silent
 * or empty band is centred. Both are valid during the call. */
typedef void (*StagePsFrameFunc) (
    void *data, const StagePsMono *mono, const StagePsParameters *image);

typedef struct StagePsEncoder StagePsEncoder;

StagePsEncoder *stage_ps_encoder_new (unsigned rate_hz, StagePsFrameFunc func, void *data);
void stage_ps_encoder_free (StagePsEncoder *encoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StagePsEncoder, stage_ps_encoder_free)

/* Takes any number of interleaved stereo frames (NULL is silence), and calls the function at the
 * end of each hop. Samples must be finite. */
void stage_ps_encoder_write (StagePsEncoder *encoder, const float *stereo, size_t frames);

/* A whole signal: frames / hop calls. */
void stage_ps_encode (
    const float *stereo, size_t frames, unsigned rate_hz, StagePsFrameFunc func, void *data);
