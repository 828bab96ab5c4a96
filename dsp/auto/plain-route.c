/* Steps in a row: raising the voice; upmixing, enhancing or filling; and the fold into the output's
 * layout. */
#include "dsp/auto/fold.h"
#include "dsp/auto/routes.h"
#include "dsp/blocks/memory.h"
#include "dsp/enhance/enhance.h"
#include "dsp/upmix/fill.h"
#include "dsp/voice/lift.h"

typedef struct {
  StageProcessor base;
  StageChain chain;
  const StagePart *lift, *upmix, *enhancer, *fold_before_fill, *fill,
      *fold; /* NULL where there is none */
  bool upmixes, upmix_lifts;
  bool for_headphones; /* which fold any surround down in their own way */
} PlainRoute;

typedef struct {
  StageVoiceLiftSettings lift;
  StageUpmixSettings upmix;
  StageEnhanceSettings enhance;
  StageFillSettings fill;
  StageFoldSettings fold;
} StepSettings;

static StepSettings
step_settings (const PlainRoute *self, const StageAutoSettings *settings)
{
  const StageUpmixSettings *upmix = &settings->upmix;
  bool exact = self->upmixes && upmix->downmix == STAGE_UPMIX_DOWNMIX_EXACT;
  StepSettings steps = {
    .lift = { .gain_db = exact || self->upmix_lifts ? 0 : upmix->voice_gain_db },
    .upmix = stage_auto_upmix_settings (settings, stage_auto_engine (settings)),
    .enhance = stage_enhance_defaults,
    .fill = { upmix->lfe, upmix->lfe_cutoff_hz, upmix->lfe_gain_db },
    .fold = { upmix->center_gain_db, upmix->surround_gain_db, self->for_headphones },
  };

  steps.enhance.amount = settings->enhance;
  return steps;
}

static bool
add (PlainRoute *self, const StagePart **step, const StageAlgorithm *algorithm, StageLayout out,
    const void *settings, GError **error)
{
  *step = stage_chain_add (&self->chain, algorithm, out, settings, error);
  return *step != NULL;
}

/* The output's speakers that the input has too, by either label. */
static StageLayout
shared_speakers (StageLayout in, StageLayout out)
{
  uint64_t shared = in.mask & out.mask;

  for (uint64_t rest = in.mask & ~out.mask; rest; rest &= rest - 1)
    shared |= stage_other_surround_label (rest & -rest) & out.mask;
  return stage_layout_of_mask (shared);
}

/* An input with speakers that the output lacks is folded into those they share, and filled then. */
static bool
add_fill (PlainRoute *self, StageLayout out, const StepSettings *steps, GError **error)
{
  StageLayout shared = shared_speakers (self->chain.out, out);

  if (!stage_fill_supports (self->chain.out, out) && stage_fill_supports (shared, out) &&
      !add (self, &self->fold_before_fill, &stage_fold_algorithm, shared, &steps->fold, error))
    return false;
  return !stage_fill_supports (self->chain.out, out) ||
      add (self, &self->fill, &stage_fill_algorithm, out, &steps->fill, error);
}

static bool
add_spreading (PlainRoute *self, const StageFormat *format, const StageAutoSettings *settings,
    const StepSettings *steps, GError **error)
{
  StageLayout surround = stage_upmix_layout_within (format->out);

  if (self->upmixes)
    return add (self, &self->upmix, &stage_upmix_algorithm, surround, &steps->upmix, error);
  if (format->in.channels == 2 && format->out.channels >= 2)
    return add (
        self, &self->enhancer, &stage_enhance_algorithm, STAGE_STEREO, &steps->enhance, error);
  return !settings->fill || add_fill (self, surround, steps, error);
}

static bool
add_steps (
    PlainRoute *self, const StageFormat *format, const StageAutoSettings *settings, GError **error)
{
  bool spectral = stage_auto_engine (settings) == STAGE_UPMIX_SPECTRAL;

  self->upmixes = format->in.channels == 2 && stage_upmix_layout_within (format->out).channels > 0;
  self->for_headphones =
      settings->layout == STAGE_AUTO_LAYOUT_HEADPHONES && format->in.channels > 2;
  self->upmix_lifts = self->upmixes && spectral;
  StepSettings steps = step_settings (self, settings);
  stage_chain_init (&self->chain, format->rate_hz, format->in);

  /* Where there is no latency anyway, the lift's is paid only by those who use it. */
  if (!self->upmix_lifts && (spectral || settings->detect_mono || steps.lift.gain_db != 0) &&
      !add (self, &self->lift, &stage_voice_lift_algorithm, format->in, &steps.lift, error))
    return false;
  if (!add_spreading (self, format, settings, &steps, error))
    return false;
  if (self->chain.step_count > 0 && !self->for_headphones &&
      stage_layout_equal (self->chain.out, format->out))
    return true;
  return add (self, &self->fold, &stage_fold_algorithm, format->out, &steps.fold, error);
}

static void
destroy (StageProcessor *processor)
{
  stage_chain_clear (&((PlainRoute *) processor)->chain);
  stage_free (processor);
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  PlainRoute *self = STAGE_NEW (PlainRoute, 1);

  if (!add_steps (self, format, settings, error)) {
    destroy (&self->base);
    return NULL;
  }
  self->base.latency_frames = self->chain.latency_frames;
  return &self->base;
}

static void
report (PlainRoute *self)
{
  const StageProcessor *upmix = self->upmix ? self->upmix->processor : NULL;
  unsigned channels = self->chain.in.channels;

  self->base.wants_bypass = stage_chain_wants_bypass (&self->chain);
  self->base.limit_mode = upmix ? upmix->limit_mode : STAGE_LIMIT_ALL;
  if (channels != 2)
    self->base.content = channels == 1 ? STAGE_CONTENT_MONO : STAGE_CONTENT_MULTICHANNEL;
  else if (upmix && upmix->content == STAGE_CONTENT_MATRIX)
    self->base.content = STAGE_CONTENT_MATRIX;
  else
    self->base.content = STAGE_CONTENT_STEREO;
}

static void
configure_step (const StagePart *step, const void *settings)
{
  if (step)
    stage_part_configure (step, settings);
}

static void
configure (StageProcessor *processor, const void *settings)
{
  PlainRoute *self = (PlainRoute *) processor;
  StepSettings steps = step_settings (self, settings);

  configure_step (self->lift, &steps.lift);
  configure_step (self->upmix, &steps.upmix);
  configure_step (self->enhancer, &steps.enhance);
  configure_step (self->fold_before_fill, &steps.fold);
  configure_step (self->fill, &steps.fill);
  configure_step (self->fold, &steps.fold);
  processor->outgrown = !self->lift && steps.lift.gain_db != 0;
  report (self);
}

static void
reset (StageProcessor *processor)
{
  stage_chain_reset (&((PlainRoute *) processor)->chain);
  report ((PlainRoute *) processor);
}

static void
skip (StageProcessor *processor)
{
  stage_chain_skip (&((PlainRoute *) processor)->chain);
  report ((PlainRoute *) processor);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  stage_chain_process (&((PlainRoute *) processor)->chain, in, out, frames);
  report ((PlainRoute *) processor);
}

const StageAlgorithm stage_plain_route = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .process = process,
  .free = destroy,
};
