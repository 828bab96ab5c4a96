#include "dsp/upmix/upmix.h"

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/error.h"
#include "dsp/upmix/bass.h"
#include "dsp/upmix/engine.h"
#include "dsp/upmix/exact.h"
#include "dsp/upmix/surrounds.h"

typedef struct {
  StageProcessor processor;
  StagePart engine;
  StageSurrounds *surrounds;
  StageBass *bass;    /* NULL without an LFE */
  StageExact *exact;  /* NULL for a natural downmix */
  int center_channel; /* -1 without one */
  StageSmoother center_gain;
  _Alignas(64) float unused_center[STAGE_CHUNK_FRAMES];
  float behind[2][STAGE_CHUNK_FRAMES];
} Upmix;

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageUpmixSettings *settings = untyped;
  const StageAlgorithm *algorithm = settings->engine == STAGE_UPMIX_SPECTRAL
      ? &stage_upmix_spectral_engine
      : &stage_upmix_filterbank_engine;

  if (format->in.channels != 2 || !stage_upmix_supports (format->out)) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS,
        "Cannot upmix %u channels to %u with the mask 0x%" G_GINT64_MODIFIER
        "x: the input must be stereo, and the output a known layout from 2.1 to 7.1.4",
        format->in.channels, format->out.channels, (guint64) format->out.mask);
    return NULL;
  }
  StagePart engine;
  if (!stage_part_init (&engine, algorithm, *format, settings, error))
    return NULL;

  Upmix *self = STAGE_NEW (Upmix, 1);
  self->processor.latency_frames = stage_part_latency_frames (&engine);
  self->engine = engine;
  self->surrounds = stage_surrounds_new (format, settings);
  if (settings->downmix == STAGE_UPMIX_DOWNMIX_EXACT)
    self->exact = stage_exact_new (format->out, self->processor.latency_frames);
  self->bass = format->out.mask & STAGE_LFE ? stage_bass_new (format) : NULL;
  self->center_channel = stage_layout_channel (format->out, STAGE_FRONT_CENTER);
  stage_smoother_init (&self->center_gain, format->rate_hz);
  return &self->processor;
}

static StageLimitMode
choose_limit_mode (const StageUpmixSettings *settings)
{
  if (settings->downmix == STAGE_UPMIX_DOWNMIX_EXACT)
    return STAGE_LIMIT_SPILL_EXACT;
  return settings->engine == STAGE_UPMIX_SPECTRAL || settings->spill_center ? STAGE_LIMIT_SPILL
                                                                            : STAGE_LIMIT_ALL;
}

static void
configure (StageProcessor *processor, const void *untyped)
{
  Upmix *self = (Upmix *) processor;
  StageUpmixSettings settings = *(const StageUpmixSettings *) untyped;

  if (self->center_channel < 0)
    settings.center = 0;
  if (self->exact)
    stage_exact_overrule (&settings);
  processor->limit_mode = choose_limit_mode (&settings);
  stage_part_configure (&self->engine, &settings);
  stage_glide_to_db (&self->center_gain, settings.center_gain_db);
  stage_surrounds_configure (self->surrounds, &settings);
  if (self->bass)
    stage_bass_configure (self->bass, settings.lfe, settings.lfe_cutoff_hz, settings.lfe_gain_db);
}

static void
forget_audio (Upmix *self)
{
  self->processor.content = self->engine.processor->content;
  stage_smoother_snap (&self->center_gain);
  stage_surrounds_reset (self->surrounds);
  if (self->exact)
    stage_exact_reset (self->exact);
  if (self->bass)
    stage_bass_reset (self->bass);
}

static void
reset (StageProcessor *processor)
{
  Upmix *self = (Upmix *) processor;

  stage_part_reset (&self->engine);
  forget_audio (self);
}

static void
skip (StageProcessor *processor)
{
  Upmix *self = (Upmix *) processor;

  stage_part_skip (&self->engine);
  forget_audio (self);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Upmix *self = (Upmix *) processor;
  float *const stems[STAGE_ALL_STEMS] = {
    [STAGE_STEM_LEFT] = out[0],
    [STAGE_STEM_RIGHT] = out[1],
    [STAGE_STEM_CENTER] =
        self->center_channel < 0 ? self->unused_center : out[self->center_channel],
    [STAGE_STEM_AMBIENCE_LEFT] = stage_surrounds_input (self->surrounds, 0),
    [STAGE_STEM_AMBIENCE_RIGHT] = stage_surrounds_input (self->surrounds, 1),
    [STAGE_STEM_BEHIND_LEFT] = self->behind[0],
    [STAGE_STEM_BEHIND_RIGHT] = self->behind[1],
  };
  const StageUpmixEngine *engine = (const StageUpmixEngine *) self->engine.processor;
  const float *const behind[] = { self->behind[0], self->behind[1] };

  stage_part_process (&self->engine, in, stems, frames);
  processor->content = engine->processor.content;
  stage_glide_scale (&self->center_gain, &stems[STAGE_STEM_CENTER], 1, frames);
  stage_surrounds_process (self->surrounds, engine->wrote_behind ? behind : NULL, out, frames);
  if (self->exact)
    stage_exact_process (self->exact, in, out, frames);
  if (self->bass)
    stage_bass_process (self->bass, out, frames);
}

static void
destroy (StageProcessor *processor)
{
  Upmix *self = (Upmix *) processor;

  stage_part_clear (&self->engine);
  stage_surrounds_free (self->surrounds);
  stage_exact_free (self->exact);
  stage_bass_free (self->bass);
  stage_free (self);
}

const StageAlgorithm stage_upmix_algorithm = {
  .settings = &stage_upmix_table,
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .process = process,
  .free = destroy,
};
