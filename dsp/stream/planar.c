#include "dsp/stream/planar.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/samples.h"

void
stage_planar_init (StagePlanar *self, StageStream *stream, const StageFormat *format)
{
  *self = (StagePlanar){
    .stream = stream, .in_channels = format->in.channels, .out_channels = format->out.channels
  };
  self->in = STAGE_NEW (float, STAGE_CHUNK_FRAMES * self->in_channels);
  /* Less than a block is ever left over. */
  self->out = STAGE_NEW (float,
      (stage_stream_most_written_frames (stream, STAGE_CHUNK_FRAMES) + STAGE_BLOCK_FRAMES) *
          self->out_channels);
  stage_planar_reset (self);
}

void
stage_planar_clear (StagePlanar *self)
{
  stage_free (self->in);
  stage_free (self->out);
}

void
stage_planar_reset (StagePlanar *self)
{
  stage_stream_reset (self->stream);
  self->lead_frames = stage_stream_latency_frames (self->stream);
  self->ready_frames = 0;
}

static void
take (StagePlanar *self, const float *const *in, size_t first, size_t frames)
{
  const size_t channels = self->in_channels;

  for (size_t c = 0; c < channels; c++) {
    const float *plane = in && in[c] ? in[c] + first : NULL;

    for (size_t i = 0; i < frames; i++)
      self->in[i * channels + c] = plane ? plane[i] : 0;
  }
  self->ready_frames += stage_stream_write (
      self->stream, self->in, frames, self->out + self->ready_frames * self->out_channels);
}

static void
give (StagePlanar *self, float *const *out, size_t first, size_t frames)
{
  const size_t channels = self->out_channels;
  const size_t silent = MIN (frames, self->lead_frames), sounding = frames - silent;
  size_t in_blocks = sounding - sounding % STAGE_BLOCK_FRAMES;
  float *planes[STAGE_MAX_CHANNELS], unwanted[STAGE_CHUNK_FRAMES];

  for (size_t c = 0; c < channels; c++) {
    float *plane = out && out[c] ? out[c] + first : unwanted;

    memset (plane, 0, silent * sizeof (float));
    planes[c] = plane + silent;
    for (size_t i = in_blocks; i < sounding; i++)
      planes[c][i] = self->out[i * channels + c];
  }
  STAGE_KERNELS (stage_sample_kernels)
      ->deinterleave (planes, self->out, self->out_channels, in_blocks);
  self->lead_frames -= silent;
  self->ready_frames -= sounding;
  memmove (
      self->out, self->out + sounding * channels, self->ready_frames * channels * sizeof (float));
}

void
stage_planar_process (
    StagePlanar *self, const float *const *in, float *const *out, size_t first, size_t frames)
{
  take (self, in, first, frames);
  give (self, out, first, frames);
}
