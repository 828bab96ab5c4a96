#include "dsp/auto/stereo.h"

#include <string.h>

#include "dsp/auto/disguise.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/blocks/smoother.h"
#include "dsp/enhance/enhance.h"
#include "dsp/kernels/basic.h"
#include "dsp/m2s/m2s.h"
#include "dsp/ps/decoder.h"

/* The widener idles until a disguise has held this long, and then has time to settle. */
#define WARM_UP_AFTER_S 1.0
#define FADE_IN_S 0.3
/* Within the widener's delay, so that true stereo is back before its first frame comes out. */
#define FADE_OUT_S 0.01

typedef struct {
  StageProcessor base;
  StageFormat format;
  bool feeds_upmix;
  const StageBasicKernels *basic;
  StagePart widener, enhancer;

  /* For stereo input. */
  StageHistory pasts[2];
  size_t chunk_filled;
  StageDisguiseDetector detector;
  StageDisguise widening; /* what the widener is being fed, if anything */
  StageSmoother widened_share;
} Stereo;

static bool
init_widener (Stereo *stereo, StageMonoMethod method, GError **error)
{
  StageFormat format = { stereo->format.rate_hz, STAGE_MONO, STAGE_STEREO };

  if (method == STAGE_MONO_METHOD_M2S)
    return stage_part_init (
        &stereo->widener, &stage_m2s_algorithm, format, &stage_m2s_defaults, error);

  StagePsSettings settings = stage_ps_defaults;
  settings.mono_compatible = stereo->feeds_upmix; /* the centre gets the input itself */
  return stage_part_init (&stereo->widener, &stage_ps_algorithm, format, &settings, error);
}

static void
stereo_free (StageProcessor *processor)
{
  Stereo *stereo = (Stereo *) processor;

  stage_part_clear (&stereo->widener);
  stage_part_clear (&stereo->enhancer);
  for (int c = 0; c < 2; c++)
    stage_history_clear (&stereo->pasts[c]);
  stage_free (stereo);
}

static StageProcessor *
stereo_create (const StageFormat *format, const void *data, GError **error)
{
  const StageStereoSettings *settings = data;
  Stereo *stereo = STAGE_NEW (Stereo, 1);
  bool mono = format->in.channels == 1, ok = true;

  stereo->format = *format;
  stereo->feeds_upmix = settings->feeds_upmix;
  stereo->basic = STAGE_KERNELS (stage_basic_kernels);
  if (mono || settings->chosen.detect_mono)
    ok = init_widener (stereo, settings->chosen.mono_method, error);
  if (ok && !mono && !settings->feeds_upmix)
    ok = stage_part_init (
        &stereo->enhancer, &stage_enhance_algorithm, *format, &stage_enhance_defaults, error);
  if (!ok) {
    stereo_free (&stereo->base);
    return NULL;
  }

  stereo->base.latency_frames = MAX (
      stage_part_latency_frames (&stereo->widener), stage_part_latency_frames (&stereo->enhancer));
  if (mono)
    stereo->base.limit_mode = stereo->widener.processor->limit_mode;
  for (int c = 0; c < 2; c++)
    stage_history_init (
        &stereo->pasts[c], mono ? 0 : MAX (stereo->base.latency_frames, STAGE_CHUNK_FRAMES));
  return &stereo->base;
}

static void
update_wants_bypass (Stereo *stereo)
{
  bool enhancing = stereo->enhancer.processor && !stereo->enhancer.processor->wants_bypass;
  stereo->base.wants_bypass =
      stereo->format.in.channels == 2 && !enhancing && stereo->widened_share.target == 0;
}

static void
stereo_configure (StageProcessor *processor, const void *data)
{
  Stereo *stereo = (Stereo *) processor;
  StageEnhanceSettings enhance = stage_enhance_defaults;

  enhance.amount = ((const StageStereoSettings *) data)->chosen.enhance;
  stage_part_configure (&stereo->enhancer, &enhance);
  update_wants_bypass (stereo);
}

static void
stereo_reset (StageProcessor *processor)
{
  Stereo *stereo = (Stereo *) processor;

  stage_part_reset (&stereo->widener);
  stage_part_reset (&stereo->enhancer);
  for (int c = 0; c < 2; c++)
    stage_history_reset (&stereo->pasts[c]);
  stereo->chunk_filled = 0;
  stage_disguise_reset (&stereo->detector);
  stereo->widening = STAGE_DISGUISE_NONE;
  stage_smoother_init (&stereo->widened_share, stereo->format.rate_hz);
  update_wants_bypass (stereo);
}

static void
widen (Stereo *stereo, const float *mono, float *const *out, size_t frames)
{
  stage_part_process (&stereo->widener, &mono, out, frames);
  if (!stereo->feeds_upmix)
    return;

  stereo->basic->sum_difference (out[0], out[1], out[0], out[1], 0.5f, frames);
  stereo->basic->mix (out[1], out[1], STAGE_WIDTH_SHARE_INTO_UPMIX, out[1], 0, frames);
  stereo->basic->sum_difference (out[0], out[1], out[0], out[1], 1, frames);
}

static void
blend_in_widened (Stereo *stereo, const float *const *in, float *const *out, size_t frames)
{
  float mono[STAGE_CHUNK_FRAMES], widened[2][STAGE_CHUNK_FRAMES], shares[STAGE_CHUNK_FRAMES];
  float left_gain, right_gain;

  stage_disguise_gains (stereo->widening, &left_gain, &right_gain);
  stereo->basic->mix (mono, in[0], left_gain, in[1], right_gain, frames);
  widen (stereo, mono, (float *[]){ widened[0], widened[1] }, frames);

  stage_smoother_fill (&stereo->widened_share, shares, frames);
  for (int c = 0; c < 2; c++) {
    stereo->basic->mix (widened[c], widened[c], 1, out[c], -1, frames);
    stereo->basic->multiply_add (out[c], widened[c], shares, frames);
  }
}

/* Once per chunk, so that the verdict does not depend on how the input is cut. */
static void
follow_detector (Stereo *stereo)
{
  const StageDisguiseDetector *detector = &stereo->detector;
  StageSmoother *share = &stereo->widened_share;
  unsigned rate_hz = stereo->format.rate_hz;

  stage_disguise_update (&stereo->detector,
      stage_history_last (&stereo->pasts[0], STAGE_CHUNK_FRAMES),
      stage_history_last (&stereo->pasts[1], STAGE_CHUNK_FRAMES), STAGE_CHUNK_FRAMES, rate_hz);
  bool believed = detector->held_s >= STAGE_DISGUISE_HOLD_S;
  stage_smoother_glide (
      share, believed ? 1 : 0, (size_t) ((believed ? FADE_IN_S : FADE_OUT_S) * rate_hz));

  if (detector->held_s < WARM_UP_AFTER_S) {
    if (!stage_smoother_moving (share))
      stereo->widening = STAGE_DISGUISE_NONE;
  } else if (stereo->widening == STAGE_DISGUISE_NONE) {
    stereo->widening = detector->suspect;
    stage_part_reset (&stereo->widener);
  }
}

static void
stereo_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Stereo *stereo = (Stereo *) processor;

  if (stereo->format.in.channels == 1) {
    widen (stereo, in[0], out, frames);
    return;
  }

  size_t delay = processor->latency_frames - stage_part_latency_frames (&stereo->enhancer);
  const float *delayed[2];
  for (int c = 0; c < 2; c++)
    delayed[c] = stage_history_push (&stereo->pasts[c], in[c], frames) - delay;
  if (stereo->enhancer.processor)
    stage_part_process (&stereo->enhancer, delayed, out, frames);
  else
    for (int c = 0; c < 2; c++)
      memcpy (out[c], delayed[c], frames * sizeof (float));

  if (stereo->widening != STAGE_DISGUISE_NONE)
    blend_in_widened (stereo, in, out, frames);
  stereo->chunk_filled = (stereo->chunk_filled + frames) % STAGE_CHUNK_FRAMES;
  if (stereo->widener.processor && stereo->chunk_filled == 0)
    follow_detector (stereo);
  update_wants_bypass (stereo);
}

const StageAlgorithm stage_stereo_algorithm = {
  .create = stereo_create,
  .configure = stereo_configure,
  .reset = stereo_reset,
  .process = stereo_process,
  .free = stereo_free,
};
