#include "dsp/auto/auto.h"

#include "dsp/auto/fold.h"
#include "dsp/auto/stereo.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/upmix/upmix.h"

enum {
  MOST_STEPS = 3
};

/* Up to three steps in a row: to stereo, to surround, and into the output's layout. */
typedef struct {
  StageProcessor base;
  StagePart steps[MOST_STEPS];
  unsigned step_count;
  StageLayout reached; /* by the steps so far */
  bool starts_with_stereo, upmixes;
  float **between[MOST_STEPS - 1];
} Auto;

const StageAutoSettings stage_auto_defaults = {
  .layout = STAGE_AUTO_LAYOUT_AUTO,
  .mono_method = STAGE_MONO_METHOD_M2S,
  .enhance = 0,
  .detect_mono = true,
};

/* The fullest layout that the upmix can make within the output; no channels if there is none. */
static StageLayout
upmix_layout_within (StageLayout out)
{
  const uint64_t usable = out.mask &
      (STAGE_FRONT_PAIR | STAGE_FRONT_CENTER | STAGE_LFE | STAGE_REAR_PAIR | STAGE_SIDE_PAIR);
  StageLayout best = { 0, 0 };

  for (uint64_t subset = usable; subset; subset = (subset - 1) & usable) {
    StageLayout layout = { __builtin_popcountll (subset), subset };
    if (layout.channels > best.channels && stage_upmix_supports (layout))
      best = layout;
  }
  return best;
}

static bool
add_step (Auto *self, const StageAlgorithm *algorithm, unsigned rate_hz, StageLayout out,
    const void *settings, GError **error)
{
  StagePart *step = &self->steps[self->step_count];

  if (!stage_part_init (
          step, algorithm, (StageFormat){ rate_hz, self->reached, out }, settings, error))
    return false;
  if (self->step_count > 0)
    self->between[self->step_count - 1] =
        stage_planes_new (self->reached.channels, STAGE_CHUNK_FRAMES);
  self->step_count++;
  self->reached = out;
  self->base.latency_frames += step->processor->latency_frames;
  return true;
}

static bool
add_steps (Auto *self, const StageFormat *format, const StageAutoSettings *settings, GError **error)
{
  StageLayout surround = upmix_layout_within (format->out);

  self->reached = format->in;
  self->starts_with_stereo = format->in.channels <= 2 && format->out.channels >= 2;
  self->upmixes = self->starts_with_stereo && surround.channels > 0;

  StageStereoSettings stereo = { *settings, self->upmixes };
  if (self->starts_with_stereo &&
      !add_step (self, &stage_stereo_algorithm, format->rate_hz, STAGE_STEREO, &stereo, error))
    return false;
  if (self->upmixes &&
      !add_step (
          self, &stage_upmix_algorithm, format->rate_hz, surround, &stage_upmix_defaults, error))
    return false;
  if (self->step_count > 0 && self->reached.mask == format->out.mask)
    return true;
  return add_step (self, &stage_fold_algorithm, format->rate_hz, format->out, NULL, error);
}

static void
auto_free (StageProcessor *processor)
{
  Auto *self = (Auto *) processor;

  for (unsigned i = 0; i < self->step_count; i++)
    stage_part_clear (&self->steps[i]);
  for (unsigned i = 0; i < MOST_STEPS - 1; i++)
    stage_free (self->between[i]);
  stage_free (self);
}

static StageProcessor *
auto_create (const StageFormat *format, const void *settings, GError **error)
{
  Auto *self = STAGE_NEW (Auto, 1);

  if (!add_steps (self, format, settings, error)) {
    auto_free (&self->base);
    return NULL;
  }
  if (self->step_count == 1)
    self->base.limit_mode = self->steps[0].processor->limit_mode;
  return &self->base;
}

/* Where a channel has no place in the output, the stream ignores this wish, and the fold plays. */
static void
update_wants_bypass (Auto *self)
{
  self->base.wants_bypass =
      !self->starts_with_stereo || (!self->upmixes && self->steps[0].processor->wants_bypass);
}

static void
auto_configure (StageProcessor *processor, const void *settings)
{
  Auto *self = (Auto *) processor;
  StageStereoSettings stereo = { *(const StageAutoSettings *) settings, self->upmixes };

  if (self->starts_with_stereo)
    stage_part_configure (&self->steps[0], &stereo);
  update_wants_bypass (self);
}

static void
auto_reset (StageProcessor *processor)
{
  Auto *self = (Auto *) processor;

  for (unsigned i = 0; i < self->step_count; i++)
    stage_part_reset (&self->steps[i]);
  update_wants_bypass (self);
}

static void
auto_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Auto *self = (Auto *) processor;

  for (unsigned i = 0; i < self->step_count; i++) {
    float *const *result = i + 1 < self->step_count ? self->between[i] : out;
    stage_part_process (&self->steps[i], in, result, frames);
    in = (const float *const *) result;
  }
  update_wants_bypass (self);
}

const StageAlgorithm stage_auto_algorithm = {
  .settings_size = sizeof (StageAutoSettings),
  .defaults = &stage_auto_defaults,
  .create = auto_create,
  .configure = auto_configure,
  .reset = auto_reset,
  .process = auto_process,
  .free = auto_free,
};
