#include <math.h>
#include <string.h>

#include "dsp/auto/detector.h"
#include "dsp/auto/padding.h"
#include "dsp/auto/routes.h"
#include "dsp/auto/second-route.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"

typedef struct {
  StageProcessor base;
  StageChain plain;
  StageSecondRoute pair;
  /* The input lacks a centre or surrounds. Its front pair is then always upmixed, and the plain
   * route takes only the other channels. */
  bool adds_speakers;
  bool assumed_padded;
  double padded_s;
  float **chunk;
  size_t chunk_filled;
} FrontRoute;

static void
destroy (StageProcessor *processor)
{
  FrontRoute *self = (FrontRoute *) processor;

  stage_chain_clear (&self->plain);
  stage_second_route_clear (&self->pair);
  stage_free (self->chunk);
  stage_free (self);
}

static bool
gains (const StageFormat *format, uint64_t speakers)
{
  return format->out.mask & speakers && !(format->in.mask & speakers);
}

/* What is said of two-channel input does not hold for a front pair, and beside other channels that
 * sound, the pair is stereo whatever it holds. */
static StageAutoSettings
pair_settings (const FrontRoute *self, const StageAutoSettings *settings)
{
  StageAutoSettings pair = *settings;

  pair.assume = self->adds_speakers ? STAGE_CONTENT_STEREO : STAGE_CONTENT_UNKNOWN;
  if (self->adds_speakers)
    pair.source = STAGE_SOURCE_AUTO;
  return pair;
}

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageAutoSettings *settings = untyped;
  FrontRoute *self = STAGE_NEW (FrontRoute, 1);
  StageFormat from_pair = { format->rate_hz, STAGE_STEREO, format->out };

  self->adds_speakers =
      gains (format, STAGE_FRONT_CENTER) || gains (format, STAGE_REAR_PAIR | STAGE_SIDE_PAIR);
  StageAutoSettings pair = pair_settings (self, settings);
  if (!stage_chain_init_with (&self->plain, &stage_plain_route, *format, settings, error) ||
      !stage_second_route_init (&self->pair, &stage_pair_route, from_pair, &pair, error)) {
    destroy (&self->base);
    return NULL;
  }
  self->assumed_padded = settings->assume == STAGE_CONTENT_PADDED;
  self->chunk = stage_planes_new (format->in.channels, STAGE_CHUNK_FRAMES);

  size_t latency = MAX (self->plain.latency_frames, self->pair.chain.latency_frames);
  if (!self->adds_speakers)
    latency = MAX (latency, STAGE_CHUNK_FRAMES + (size_t) (STAGE_FADE_BACK_S * format->rate_hz));
  self->base.latency_frames = stage_round_up (latency, STAGE_BLOCK_FRAMES);
  stage_chain_delay_to (&self->plain, self->base.latency_frames);
  stage_chain_delay_to (&self->pair.chain, self->base.latency_frames);
  return &self->base;
}

static double
time_in_favour_of_pair (const FrontRoute *self)
{
  return self->adds_speakers ? INFINITY : self->padded_s;
}

static void
report (FrontRoute *self)
{
  bool upmixing = stage_second_route_is_chosen (&self->pair);

  self->base.wants_bypass = !upmixing && stage_chain_wants_bypass (&self->plain);
  self->base.limit_mode =
      upmixing ? self->pair.chain.steps[0].processor->limit_mode : STAGE_LIMIT_ALL;
  self->base.content =
      self->padded_s >= STAGE_DISGUISE_HOLD_S ? STAGE_CONTENT_PADDED : STAGE_CONTENT_MULTICHANNEL;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  FrontRoute *self = (FrontRoute *) processor;
  const StagePart *plain = &self->plain.steps[0], *pair = &self->pair.chain.steps[0];
  StageAutoSettings for_pair = pair_settings (self, settings);

  stage_part_configure (plain, settings);
  stage_part_configure (pair, &for_pair);
  processor->outgrown = plain->processor->outgrown || pair->processor->outgrown;
  report (self);
}

static void
start (FrontRoute *self)
{
  stage_chain_reset (&self->plain);
  stage_second_route_jump (&self->pair, time_in_favour_of_pair (self));
  self->chunk_filled = 0;
  report (self);
}

static void
reset (StageProcessor *processor)
{
  FrontRoute *self = (FrontRoute *) processor;

  self->padded_s = self->assumed_padded ? INFINITY : 0;
  stage_chain_reset (&self->pair.chain);
  start (self);
}

static void
skip (StageProcessor *processor)
{
  stage_chain_skip (&((FrontRoute *) processor)->pair.chain);
  start ((FrontRoute *) processor);
}

static void
watch_padding (FrontRoute *self, const float *const *in, size_t frames)
{
  unsigned channels = self->plain.in.channels;

  for (unsigned c = 0; c < channels; c++)
    memcpy (self->chunk[c] + self->chunk_filled, in[c], frames * sizeof (float));
  self->chunk_filled = (self->chunk_filled + frames) % STAGE_CHUNK_FRAMES;
  if (self->chunk_filled > 0)
    return;

  StagePadding padding = stage_padding_of_chunk ((const float *const *) self->chunk, channels);
  if (padding == STAGE_PADDING_SOUNDS)
    self->padded_s = 0;
  else if (padding == STAGE_PADDING_SILENT)
    self->padded_s += (double) STAGE_CHUNK_FRAMES / self->plain.rate_hz;
  stage_second_route_follow (&self->pair, time_in_favour_of_pair (self));
  report (self);
}

static void
add_to_upmixed_front (FrontRoute *self, const float *const *in, float *const *out, size_t frames)
{
  static const float silence[STAGE_CHUNK_FRAMES];
  const float *others[STAGE_MAX_CHANNELS];

  for (unsigned c = 0; c < self->plain.in.channels; c++)
    others[c] = c < 2 ? silence : in[c];
  stage_chain_process (&self->plain, others, out, frames);
  stage_chain_process (&self->pair.chain, in, self->pair.out, frames);
  for (unsigned c = 0; c < self->plain.out.channels; c++)
    stage_add_signal (out[c], self->pair.out[c], frames);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  FrontRoute *self = (FrontRoute *) processor;

  if (self->adds_speakers) {
    add_to_upmixed_front (self, in, out, frames);
  } else {
    stage_chain_process (&self->plain, in, out, frames);
    if (self->pair.running)
      stage_second_route_process (&self->pair, in, out, frames);
  }
  watch_padding (self, in, frames);
}

const StageAlgorithm stage_front_route = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .process = process,
  .free = destroy,
};
