#include "dsp/auto/auto.h"

#include "dsp/auto/padding.h"
#include "dsp/auto/routes.h"
#include "dsp/blocks/memory.h"
#include "dsp/layouts.h"

typedef struct {
  StageProcessor base;
  StageChain chain;
  const StagePart *route, *ears;
} Auto;

StageAutoSettings
stage_auto_defaults (void)
{
  StageAutoSettings settings = {
    .detect_mono = true,
    .upmix = stage_upmix_defaults,
    .m2s = stage_m2s_defaults,
    .binaural = stage_binaural_defaults,
  };

  settings.upmix.center = 0.6;
  settings.upmix.spill_center = true;
  settings.upmix.voice_anchor = true;
  return settings;
}

/* C cannot copy the parts' defaults at compile time. */
static StageAutoSettings defaults;

__attribute__ ((constructor)) static void
gather_defaults (void)
{
  defaults = stage_auto_defaults ();
}

StageUpmixEngineKind
stage_auto_engine (const StageAutoSettings *settings)
{
  if (settings->engine == STAGE_AUTO_ENGINE_AUTO)
    return settings->detect_mono ? STAGE_UPMIX_SPECTRAL : STAGE_UPMIX_FILTERBANK;
  return settings->engine == STAGE_AUTO_ENGINE_SPECTRAL ? STAGE_UPMIX_SPECTRAL
                                                        : STAGE_UPMIX_FILTERBANK;
}

StageUpmixSettings
stage_auto_upmix_settings (const StageAutoSettings *settings, StageUpmixEngineKind engine)
{
  StageUpmixSettings upmix = settings->upmix;

  upmix.engine = engine;
  /* The filter bank cannot share the centre, fold down exactly and keep the loudness all at once.
   */
  if (engine == STAGE_UPMIX_FILTERBANK && upmix.downmix == STAGE_UPMIX_DOWNMIX_EXACT)
    upmix.center = 1;
  return upmix;
}

StageLayout
stage_upmix_layout_within (StageLayout out)
{
  StageLayout best = { 0, 0 };

  for (const StageNamedLayout *row = stage_layouts; row->name; row++) {
    StageLayout layout = stage_layout_of_mask (row->mask);

    if (!(layout.mask & ~out.mask) && layout.channels > best.channels &&
        stage_upmix_supports (layout))
      best = layout;
  }
  return best;
}

static const StageAlgorithm *
route_for (const StageFormat *format, const StageAutoSettings *settings)
{
  if (format->in.channels == 1)
    return stage_route_for_mono (format->out);
  if (format->in.channels == 2)
    return &stage_pair_route;
  return settings->fill && stage_padding_is_possible (format->in) ? &stage_front_route
                                                                  : &stage_plain_route;
}

/* The speakers that headphones stand in for. */
static StageLayout
speakers_for_headphones (StageLayout in, const StageAutoSettings *settings)
{
  StageLayout five = stage_layout_of_mask (stage_layout_named ("5.0")->mask);

  if (in.channels <= 2)
    return five;
  if (!settings->fill || !stage_padding_is_possible (in))
    return in;
  return stage_layout_of_mask (in.mask | (in.mask & STAGE_SURROUNDS ? STAGE_FRONTS : five.mask));
}

/* Stereo has the longest way to go. The other inputs wait as long, so that a live programme can
 * change between them without a hole. */
static bool
match_latency_of_stereo (
    Auto *self, StageFormat format, const StageAutoSettings *settings, GError **error)
{
  StagePart stereo;

  if (!settings->detect_mono || format.in.channels == 2)
    return true;
  format.in = STAGE_STEREO;
  if (self->ears)
    format.out = speakers_for_headphones (format.in, settings);
  if (!stage_part_init (&stereo, &stage_pair_route, format, settings, error))
    return false;
  stage_chain_delay_to (&self->chain,
      stage_part_latency_frames (&stereo) +
          (self->ears ? stage_part_latency_frames (self->ears) : 0));
  stage_part_clear (&stereo);
  return true;
}

static bool
add_steps (Auto *self, const StageFormat *format, const StageAutoSettings *settings, GError **error)
{
  bool headphones = settings->layout == STAGE_AUTO_LAYOUT_HEADPHONES && format->out.channels == 2;
  StageFormat routed = *format;

  if (headphones)
    routed.out = speakers_for_headphones (format->in, settings);
  stage_chain_init (&self->chain, format->rate_hz, format->in);
  self->route =
      stage_chain_add (&self->chain, route_for (&routed, settings), routed.out, settings, error);
  if (self->route && headphones)
    self->ears = stage_chain_add (
        &self->chain, &stage_binaural_algorithm, format->out, &settings->binaural, error);
  return self->route && (self->ears || !headphones) &&
      match_latency_of_stereo (self, *format, settings, error);
}

static void
destroy (StageProcessor *processor)
{
  stage_chain_clear (&((Auto *) processor)->chain);
  stage_free (processor);
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  Auto *self = STAGE_NEW (Auto, 1);

  if (!add_steps (self, format, settings, error)) {
    destroy (&self->base);
    return NULL;
  }
  self->base.latency_frames = self->chain.latency_frames;
  return &self->base;
}

/* Where a channel has no place in the output, the stream ignores a wish to bypass. */
static void
report (Auto *self)
{
  const StageProcessor *route = self->route->processor;

  self->base.wants_bypass = !self->ears && route->wants_bypass;
  self->base.limit_mode = self->ears ? STAGE_LIMIT_ALL : route->limit_mode;
  self->base.outgrown = route->outgrown;
  self->base.content = route->content;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  Auto *self = (Auto *) processor;

  stage_part_configure (self->route, settings);
  if (self->ears)
    stage_part_configure (self->ears, &((const StageAutoSettings *) settings)->binaural);
  report (self);
}

static void
reset (StageProcessor *processor)
{
  stage_chain_reset (&((Auto *) processor)->chain);
  report ((Auto *) processor);
}

static void
skip (StageProcessor *processor)
{
  stage_chain_skip (&((Auto *) processor)->chain);
  report ((Auto *) processor);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  stage_chain_process (&((Auto *) processor)->chain, in, out, frames);
  report ((Auto *) processor);
}

const StageAlgorithm stage_auto_algorithm = {
  .settings_size = sizeof (StageAutoSettings),
  .defaults = &defaults,
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .process = process,
  .free = destroy,
};
