#include "dsp/stream/dry.h"

#include <string.h>

#include "dsp/blocks/memory.h"

/* Mono goes to the front pair; a surround pair may change between side and rear labels. */
static int
source_of (const StageFormat *format, unsigned output)
{
  uint64_t speaker = stage_layout_speaker (format->out, output);

  if (format->in.channels == format->out.channels && (!format->in.mask || !format->out.mask))
    return (int) output;
  if (format->in.channels == 1)
    return speaker & STAGE_FRONT_PAIR ? 0 : -1;
  if (!(format->in.mask & speaker) && !(format->out.mask & stage_other_surround_label (speaker)))
    speaker = stage_other_surround_label (speaker);
  return stage_layout_channel (format->in, speaker);
}

/* Returns whether every input channel has a place. */
static bool
find_sources (const StageFormat *format, int *source)
{
  uint64_t placed = 0;

  for (unsigned c = 0; c < format->out.channels; c++) {
    source[c] = source_of (format, c);
    if (source[c] >= 0)
      placed |= (uint64_t) 1 << source[c];
  }
  return (unsigned) __builtin_popcountll (placed) == format->in.channels;
}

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
  dry->complete = find_sources (format, dry->source);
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
