/* Runs a stream as plugin hosts want it: on planes of floats, with as many frames out as in, each
 * exactly the stream's latency late. */
#pragma once

#include "dsp/stream/stream.h"

typedef struct {
  StageStream *stream; /* of STAGE_PCM_F32, and the caller's */
  unsigned in_channels, out_channels;
  size_t lead_frames;  /* of silence, still to come out */
  size_t ready_frames; /* in `out` */
  float *in, *out;     /* interleaved */
} StagePlanar;

void stage_planar_init (StagePlanar *self, StageStream *stream, const StageFormat *format);
void stage_planar_clear (StagePlanar *self);

/* Resets the stream too. */
void stage_planar_reset (StagePlanar *self);

/* Works on at most a chunk of frames, from `first` on. Any output may be any input. An input that
 * is NULL is silent, and such an output is left out. */
void stage_planar_process (
    StagePlanar *self, const float *const *in, float *const *out, size_t first, size_t frames);
