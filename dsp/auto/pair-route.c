#include <math.h>

#include "dsp/auto/merger.h"
#include "dsp/auto/routes.h"
#include "dsp/auto/second-route.h"
#include "dsp/blocks/memory.h"

typedef struct {
  StageProcessor base;
  StageChain stereo;
  size_t chunk_filled;
  StageSource source;
  StageContent assumed; /* a disguise, or unknown */
  bool keeps_fold_down; /* so a disguise is only reported */

  /* Absent where the input can only be stereo. */
  StageMonoDetector *detector;
  StageMerger *merger;
  StageSecondRoute mono;
  bool stereo_idles; /* a recording that is known to be mono never goes back */
} PairRoute;

static const StageDisguise sources[] = {
  [STAGE_SOURCE_LEFT] = { STAGE_CONTENT_LEFT_ONLY, 1, 0, 0 },
  [STAGE_SOURCE_RIGHT] = { STAGE_CONTENT_RIGHT_ONLY, 0, 1, 0 },
  [STAGE_SOURCE_SUM] = { STAGE_CONTENT_DUAL_MONO, STAGE_HALF_POWER, STAGE_HALF_POWER, 0 },
  [STAGE_SOURCE_DIFFERENCE] = { STAGE_CONTENT_DUAL_MONO, STAGE_HALF_POWER, -STAGE_HALF_POWER, 0 },
};

static bool
is_disguise (StageContent content)
{
  return content == STAGE_CONTENT_DUAL_MONO || content == STAGE_CONTENT_LEFT_ONLY ||
      content == STAGE_CONTENT_RIGHT_ONLY;
}

/* What the settings say of the input, and failing that the detector. */
static StageDetection
verdict (const PairRoute *self)
{
  StageDetection found = { .suspect.content = STAGE_CONTENT_STEREO };

  if (self->detector)
    found = *stage_mono_detector_result (self->detector);
  if (self->source != STAGE_SOURCE_AUTO)
    return (StageDetection){ .suspect = sources[self->source], .held_s = INFINITY };
  if (self->assumed == STAGE_CONTENT_UNKNOWN)
    return found;

  /* The detector still follows a tape's skew. */
  if (found.suspect.content != self->assumed)
    for (size_t i = STAGE_SOURCE_SUM; i >= STAGE_SOURCE_LEFT; i--)
      if (sources[i].content == self->assumed)
        found.suspect = sources[i];
  found.held_s = INFINITY;
  return found;
}

static double
time_in_favour_of_mono (const PairRoute *self, const StageDetection *found)
{
  return self->keeps_fold_down && self->source == STAGE_SOURCE_AUTO ? 0 : found->held_s;
}

static void
destroy (StageProcessor *processor)
{
  PairRoute *self = (PairRoute *) processor;

  stage_chain_clear (&self->stereo);
  stage_mono_detector_free (self->detector);
  stage_merger_free (self->merger);
  stage_second_route_clear (&self->mono);
  stage_free (self);
}

static bool
add_mono_route (
    PairRoute *self, const StageFormat *format, const StageAutoSettings *settings, GError **error)
{
  StageFormat from_mono = { format->rate_hz, STAGE_MONO, format->out };

  if (!stage_second_route_init (
          &self->mono, stage_route_for_mono (format->out), from_mono, settings, error))
    return false;
  self->merger = stage_merger_new (format->rate_hz);

  size_t merging = stage_merger_latency_frames (self->merger);
  /* Into mono there is no widener to wait for, and the lift is as late on both routes. */
  stage_chain_delay_to (&self->stereo, self->mono.chain.latency_frames + merging);
  stage_chain_delay_to (&self->mono.chain, self->stereo.latency_frames - merging);
  return true;
}

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageAutoSettings *settings = untyped;
  PairRoute *self = STAGE_NEW (PairRoute, 1);

  self->assumed = is_disguise (settings->assume) ? settings->assume : STAGE_CONTENT_UNKNOWN;
  self->keeps_fold_down = settings->upmix.downmix == STAGE_UPMIX_DOWNMIX_EXACT &&
      stage_upmix_layout_within (format->out).channels > 0;
  self->stereo_idles = self->assumed && !self->keeps_fold_down;
  if (self->assumed || (settings->detect_mono && settings->assume != STAGE_CONTENT_STEREO))
    self->detector = stage_mono_detector_new (format->rate_hz);

  bool may_be_mono = self->detector || settings->detect_mono || settings->source;
  if (!stage_chain_init_with (&self->stereo, &stage_plain_route, *format, settings, error) ||
      (may_be_mono && !add_mono_route (self, format, settings, error))) {
    destroy (&self->base);
    return NULL;
  }
  self->base.latency_frames = self->stereo.latency_frames;
  return &self->base;
}

static void
report (PairRoute *self)
{
  const StageProcessor *stereo = self->stereo.steps[0].processor;
  StageDetection found = verdict (self);

  self->base.wants_bypass = stereo->wants_bypass && !stage_second_route_is_chosen (&self->mono);
  self->base.limit_mode =
      (self->stereo_idles ? self->mono.chain.steps[0].processor : stereo)->limit_mode;
  self->base.content =
      found.held_s >= STAGE_DISGUISE_HOLD_S ? found.suspect.content : stereo->content;
}

static void
configure (StageProcessor *processor, const void *untyped)
{
  const StageAutoSettings *settings = untyped;
  PairRoute *self = (PairRoute *) processor;
  const StagePart *stereo = &self->stereo.steps[0], *mono = &self->mono.chain.steps[0];

  stage_part_configure (stereo, settings);
  stage_part_configure (mono, settings);
  self->source = self->merger ? settings->source : STAGE_SOURCE_AUTO;
  processor->outgrown = stereo->processor->outgrown ||
      (self->merger ? mono->processor->outgrown : settings->source != STAGE_SOURCE_AUTO);
  report (self);
}

static void
start (PairRoute *self)
{
  StageDetection found = verdict (self);

  self->chunk_filled = 0;
  if (self->merger) {
    stage_chain_reset (&self->mono.chain);
    stage_merger_reset (self->merger, found.suspect);
    stage_second_route_jump (&self->mono, time_in_favour_of_mono (self, &found));
  }
  report (self);
}

static void
reset (StageProcessor *processor)
{
  PairRoute *self = (PairRoute *) processor;

  stage_chain_reset (&self->stereo);
  if (self->detector)
    stage_mono_detector_reset (self->detector);
  start (self);
}

static void
skip (StageProcessor *processor)
{
  stage_chain_skip (&((PairRoute *) processor)->stereo);
  start ((PairRoute *) processor);
}

/* Once per chunk, so that nothing depends on how the input is cut. */
static void
follow_verdict (PairRoute *self)
{
  StageDetection found = verdict (self);

  /* From silence, since a widener that began in the middle of a sound would click. */
  if (stage_second_route_follow (&self->mono, time_in_favour_of_mono (self, &found)))
    stage_merger_reset (self->merger, (StageDisguise){ .content = found.suspect.content });
  if (is_disguise (found.suspect.content))
    stage_merger_follow (self->merger, found.suspect);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  PairRoute *self = (PairRoute *) processor;
  float mono[STAGE_CHUNK_FRAMES];

  if (!self->stereo_idles)
    stage_chain_process (&self->stereo, in, out, frames);
  if (self->mono.running) {
    stage_merger_process (self->merger, in, mono, frames);
    if (self->stereo_idles)
      stage_chain_process (&self->mono.chain, (const float *[]){ mono }, out, frames);
    else
      stage_second_route_process (&self->mono, (const float *[]){ mono }, out, frames);
  }
  if (self->detector)
    stage_mono_detector_listen (self->detector, in, frames);

  self->chunk_filled = (self->chunk_filled + frames) % STAGE_CHUNK_FRAMES;
  if (self->chunk_filled > 0)
    return;
  if (self->merger)
    follow_verdict (self);
  report (self);
}

const StageAlgorithm stage_pair_route = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .process = process,
  .free = destroy,
};
