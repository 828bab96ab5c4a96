/* Into surround, the widener is told to leave the voice out, and what its sum then lacks is the
 * voice. The filter bank upmixes each of the two, so they stay in phase, and nothing adds to the
 * widener's latency. */
#include "dsp/auto/fold.h"
#include "dsp/auto/routes.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/ps/decoder.h"

#define VOICE_LEFT_OUT_DB (-100)
/* Where the voice is safe in the centre, the rest can be spread further. */
#define WIDTH_SHARE_ROUND_A_VOICE 0.6f

typedef struct {
  StageProcessor base;
  StageFormat format;
  const StageBasicKernels *basic;
  StagePart widener;
  StageChain rest; /* from the widener's stereo to the output; absent if that is stereo */

  /* For surround. */
  bool upmixes;
  StageChain voice;
  StageHistory past;
  StageSmoother side_share, voice_gain;
  float **wide, **voice_out;
} MonoRoute;

typedef struct {
  StageM2sSettings m2s;
  StagePsSettings ps;
  StageUpmixSettings rest, voice;
  double voice_gain_db;
} PartSettings;

static PartSettings
part_settings (const MonoRoute *self, const StageAutoSettings *settings)
{
  const StageUpmixSettings *upmix = &settings->upmix;
  bool exact = self->upmixes && upmix->downmix == STAGE_UPMIX_DOWNMIX_EXACT;
  StageUpmixSettings bank = stage_auto_upmix_settings (settings, STAGE_UPMIX_FILTERBANK);
  PartSettings parts = { settings->m2s, stage_ps_defaults, bank, bank,
    exact ? 0 : upmix->voice_gain_db };
  bool parts_voice = self->upmixes && (upmix->voice_anchor || parts.voice_gain_db != 0);
  double widener_gain_db = parts_voice ? VOICE_LEFT_OUT_DB : parts.voice_gain_db;

  if (upmix->voice_anchor)
    parts.m2s.focus = STAGE_M2S_FOCUS_VOICE;
  parts.m2s.voice_gain_db = widener_gain_db;
  parts.ps.width =
      MIN (parts.ps.width * settings->m2s.spread.width / stage_m2s_defaults.spread.width, 2);
  parts.ps.mono_compatible = self->upmixes;
  parts.ps.voice_anchor = upmix->voice_anchor;
  parts.ps.voice_gain_db = widener_gain_db;
  if (upmix->voice_anchor) {
    parts.voice.center = 1;
    /* All of mono is centred, so its music needs less of the centre than a stereo mix does. */
    parts.rest.center *= parts.rest.center;
  }
  return parts;
}

static bool
init_spreading (MonoRoute *self, StageChain *chain, const StageUpmixSettings *upmix, GError **error)
{
  StageLayout out = self->format.out;

  stage_chain_init (chain, self->format.rate_hz, STAGE_STEREO);
  if (self->upmixes &&
      !stage_chain_add (
          chain, &stage_upmix_algorithm, stage_upmix_layout_within (out), upmix, error))
    return false;
  return chain->out.mask == out.mask ||
      stage_chain_add (chain, &stage_fold_algorithm, out, &(StageFoldSettings){ 0 }, error);
}

static const void *
widener_settings (const StageAlgorithm *widener, const PartSettings *parts)
{
  return widener == &stage_ps_algorithm ? (const void *) &parts->ps : &parts->m2s;
}

static void
destroy (StageProcessor *processor)
{
  MonoRoute *self = (MonoRoute *) processor;

  stage_part_clear (&self->widener);
  stage_chain_clear (&self->rest);
  stage_chain_clear (&self->voice);
  stage_history_clear (&self->past);
  stage_free (self->wide);
  stage_free (self->voice_out);
  stage_free (self);
}

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageAutoSettings *settings = untyped;
  const StageAlgorithm *widener =
      settings->mono_method == STAGE_MONO_METHOD_PS ? &stage_ps_algorithm : &stage_m2s_algorithm;
  MonoRoute *self = STAGE_NEW (MonoRoute, 1);

  self->format = *format;
  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->upmixes = stage_upmix_layout_within (format->out).channels > 0;
  PartSettings parts = part_settings (self, settings);
  /* A widener that starts without a use for the speech mask would have to restart to get one. */
  if (settings->detect_mono)
    parts.m2s.voice_gain_db = parts.ps.voice_gain_db = VOICE_LEFT_OUT_DB;
  if (!stage_part_init (&self->widener, widener,
          (StageFormat){ format->rate_hz, STAGE_MONO, STAGE_STEREO },
          widener_settings (widener, &parts), error) ||
      !init_spreading (self, &self->rest, &parts.rest, error) ||
      (self->upmixes && !init_spreading (self, &self->voice, &parts.voice, error))) {
    destroy (&self->base);
    return NULL;
  }

  self->base.latency_frames = self->widener.processor->latency_frames + self->rest.latency_frames;
  self->base.content = STAGE_CONTENT_MONO;
  self->wide = stage_planes_new (2, STAGE_CHUNK_FRAMES);
  if (self->upmixes) {
    stage_history_init (&self->past, self->widener.processor->latency_frames);
    self->voice_out = stage_planes_new (format->out.channels, STAGE_CHUNK_FRAMES);
  }
  stage_smoother_init (&self->side_share, format->rate_hz);
  stage_smoother_init (&self->voice_gain, format->rate_hz);
  return &self->base;
}

static void
configure (StageProcessor *processor, const void *untyped)
{
  const StageAutoSettings *settings = untyped;
  MonoRoute *self = (MonoRoute *) processor;
  PartSettings parts = part_settings (self, settings);
  bool anchored = settings->upmix.voice_anchor;

  stage_part_configure (&self->widener, widener_settings (self->widener.algorithm, &parts));
  processor->outgrown = self->widener.processor->outgrown;
  if (!self->upmixes) {
    processor->limit_mode =
        self->format.out.channels == 2 ? self->widener.processor->limit_mode : STAGE_LIMIT_ALL;
    return;
  }
  stage_part_configure (&self->rest.steps[0], &parts.rest);
  stage_part_configure (&self->voice.steps[0], &parts.voice);
  processor->limit_mode = self->rest.steps[0].processor->limit_mode;
  stage_smoother_set (
      &self->side_share, anchored ? WIDTH_SHARE_ROUND_A_VOICE : STAGE_WIDTH_SHARE_INTO_UPMIX);
  stage_glide_to_db (&self->voice_gain, parts.voice_gain_db);
}

static void
reset (StageProcessor *processor)
{
  MonoRoute *self = (MonoRoute *) processor;

  stage_part_reset (&self->widener);
  stage_chain_reset (&self->rest);
  stage_chain_reset (&self->voice);
  if (self->upmixes)
    stage_history_reset (&self->past);
  stage_smoother_snap (&self->side_share);
  stage_smoother_snap (&self->voice_gain);
}

static void
upmix (MonoRoute *self, const float *mono, float *const *out, size_t frames)
{
  float *mid = self->wide[0], *side = self->wide[1];
  float voice[STAGE_CHUNK_FRAMES];
  const float *late =
      stage_history_push (&self->past, mono, frames) - self->widener.processor->latency_frames;

  self->basic->sum_difference (mid, side, self->wide[0], self->wide[1], 0.5f, frames);
  self->basic->mix (voice, late, 1, mid, -1, frames);
  stage_glide_scale (&self->voice_gain, (float *[]){ voice }, 1, frames);
  stage_glide_scale (&self->side_share, &side, 1, frames);
  self->basic->sum_difference (self->wide[0], self->wide[1], mid, side, 1, frames);

  stage_chain_process (&self->rest, (const float *const *) self->wide, out, frames);
  stage_chain_process (&self->voice, (const float *[]){ voice, voice }, self->voice_out, frames);
  for (unsigned c = 0; c < self->format.out.channels; c++)
    stage_add_signal (out[c], self->voice_out[c], frames);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  MonoRoute *self = (MonoRoute *) processor;

  stage_part_process (&self->widener, in, self->rest.step_count > 0 ? self->wide : out, frames);
  if (self->upmixes)
    upmix (self, in[0], out, frames);
  else if (self->rest.step_count > 0)
    stage_chain_process (&self->rest, (const float *const *) self->wide, out, frames);
}

const StageAlgorithm stage_mono_route = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = destroy,
};
