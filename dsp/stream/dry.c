#include "dsp/stream/dry.h"

#include <string.h>

#include "dsp/blocks/memory.h"

static size_t
in_frame_bytes (const StageDry *dry)
{
  return dry->in_channels * stage_pcm_bytes (dry->pcm);
}

void
stage_dry_init (StageDry *dry, const StageFormat *format, StagePcm pcm, size_t delay_frames)
{
  dry->pcm = pcm;
  dry->in_channels = format->in.channels;
  dry->out_channels = format->out.channels;
  for (unsigned c = 0; c < format->out.channels; c++)
    dry->source[c] = stage_format_source_of (format, c);
  dry->complete = stage_format_places_all (format);
  dry->delay_frames = delay_frames;
  dry->capacity_frames = stage_round_up (delay_frames, STAGE_CHUNK_FRAMES) + STAGE_CHUNK_FRAMES;
  dry->ring = stage_alloc (dry->capacity_frames, in_frame_bytes (dry));
}

void
stage_dry_clear (StageDry *dry)
{
  g_clear_pointer (&dry->ring, stage_free);
}

void
stage_dry_reset (StageDry *dry)
{
  memset (dry->ring, 0, dry->capacity_frames * in_frame_bytes (dry));
}

void *
stage_dry_frame (const StageDry *dry, uint64_t position)
{
  return dry->ring + position % dry->capacity_frames * in_frame_bytes (dry);
}

static inline void
route_samples (const StageDry *dry, const char *in, char *out, size_t bytes, size_t frames)
{
  for (unsigned c = 0; c < dry->out_channels; c++) {
    if (dry->source[c] < 0)
      continue;
    const char *from = in + dry->source[c] * bytes;
    for (size_t i = 0; i < frames; i++)
      memcpy (
          out + (i * dry->out_channels + c) * bytes, from + i * dry->in_channels * bytes, bytes);
  }
}

/* A constant size turns each copy into one move. */
static void
route (const StageDry *dry, const char *in, char *out, size_t frames)
{
  switch (stage_pcm_bytes (dry->pcm)) {
    case 2:
      route_samples (dry, in, out, 2, frames);
      break;
    case 3:
      route_samples (dry, in, out, 3, frames);
      break;
    case 4:
      route_samples (dry, in, out, 4, frames);
      break;
    default:
      route_samples (dry, in, out, 8, frames);
      break;
  }
}

void
stage_dry_read (const StageDry *dry, uint64_t position, void *out, size_t frames)
{
  size_t out_frame_bytes = dry->out_channels * stage_pcm_bytes (dry->pcm);
  size_t first = (position + dry->capacity_frames - dry->delay_frames) % dry->capacity_frames;
  size_t before_wrap = MIN (frames, dry->capacity_frames - first);

  memset (out, 0, frames * out_frame_bytes);
  route (dry, stage_dry_frame (dry, first), out, before_wrap);
  route (dry, dry->ring, (char *) out + before_wrap * out_frame_bytes, frames - before_wrap);
  stage_pcm_sanitize (dry->pcm, out, frames * dry->out_channels);
}
