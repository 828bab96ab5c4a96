#include "dsp/m2s/m2s.h"

#include "dsp/blocks/fft.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/kernels/basic.h"
#include "dsp/m2s/dnn.h"
#include "dsp/m2s/focus.h"
#include "dsp/m2s/panner.h"

/* The paper's 2048 taps at 44.1 kHz. */
#define DEFAULT_FILTER_S 0.046

const StageM2sSettings stage_m2s_defaults = {
  .method = STAGE_M2S_SPECTRAL,
  .seed = 1,
  .spread = { .width = 0.25, .low_cutoff_hz = 300, .high_cutoff_hz = 16000 },
  .focus = STAGE_M2S_FOCUS_ENERGY,
  .level = STAGE_M2S_LEVEL_UNITY,
};

typedef struct {
  StageProcessor processor;
  const StageBasicKernels *basic;
  /* The side signal passes through those of these that the method has. */
  StageM2sFocus *focus;
  StageM2sPanner *panner;
  StageM2sDnn *dnn;
  StageHistory mid;
  StageSmoother level;
} M2s;

static void
m2s_free (StageProcessor *processor)
{
  M2s *m2s = (M2s *) processor;

  stage_m2s_focus_free (m2s->focus);
  stage_m2s_panner_free (m2s->panner);
  stage_m2s_dnn_free (m2s->dnn);
  stage_history_clear (&m2s->mid);
  stage_free (m2s);
}

static void
add_filters (M2s *m2s, const StageM2sSettings *settings, unsigned rate_hz)
{
  size_t order = stage_fft_fast_size (
      settings->filter_taps > 0 ? settings->filter_taps : DEFAULT_FILTER_S * rate_hz);

  m2s->panner = stage_m2s_panner_new (order, rate_hz, settings->seed);
  m2s->processor.latency_frames = stage_m2s_panner_latency_frames (m2s->panner);
  if (settings->method == STAGE_M2S_SPECTRAL) {
    m2s->focus = stage_m2s_focus_new (order, rate_hz);
    m2s->processor.latency_frames += order;
  }
}

static StageProcessor *
m2s_create (const StageFormat *format, const void *data, GError **error)
{
  const StageM2sSettings *settings = data;
  M2s *m2s = STAGE_NEW (M2s, 1);

  if (settings->method == STAGE_M2S_DNN) {
    m2s->dnn = stage_m2s_dnn_new (settings->model_path, format->rate_hz, settings->seed, error);
    if (!m2s->dnn) {
      m2s_free (&m2s->processor);
      return NULL;
    }
    m2s->processor.latency_frames = stage_m2s_dnn_latency_frames (m2s->dnn);
  } else {
    add_filters (m2s, settings, format->rate_hz);
  }
  m2s->processor.limit_mode = STAGE_LIMIT_SIDE;
  m2s->basic = STAGE_KERNELS (stage_basic_kernels);
  stage_history_init (&m2s->mid, m2s->processor.latency_frames);
  stage_smoother_init (&m2s->level, format->rate_hz);
  return &m2s->processor;
}

static void
m2s_configure (StageProcessor *processor, const void *data)
{
  M2s *m2s = (M2s *) processor;
  const StageM2sSettings *settings = data;

  if (m2s->focus)
    stage_m2s_focus_configure (m2s->focus, settings->focus);
  if (m2s->panner)
    stage_m2s_panner_configure (m2s->panner, settings->spread);
  if (m2s->dnn)
    stage_m2s_dnn_configure (m2s->dnn, settings->spread);
  stage_smoother_set (&m2s->level, settings->level == STAGE_M2S_LEVEL_SUM ? 0.5f : 1);
}

static void
m2s_reset (StageProcessor *processor)
{
  M2s *m2s = (M2s *) processor;

  if (m2s->focus)
    stage_m2s_focus_reset (m2s->focus);
  if (m2s->panner)
    stage_m2s_panner_reset (m2s->panner);
  if (m2s->dnn)
    stage_m2s_dnn_reset (m2s->dnn);
  stage_history_reset (&m2s->mid);
  stage_smoother_snap (&m2s->level);
}

static void
m2s_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  M2s *m2s = (M2s *) processor;
  const float *mid = stage_history_push (&m2s->mid, in[0], frames) - processor->latency_frames;
  float *left = out[0], *right = out[1], *side = right;

  if (m2s->dnn) {
    stage_m2s_dnn_process (m2s->dnn, in[0], side, frames);
  } else if (m2s->focus) {
    stage_m2s_focus_process (m2s->focus, in[0], left, frames);
    stage_m2s_panner_process (m2s->panner, left, side, frames);
  } else {
    stage_m2s_panner_process (m2s->panner, in[0], side, frames);
  }

  if (!stage_smoother_moving (&m2s->level)) {
    m2s->basic->sum_difference (left, right, mid, side, m2s->level.target, frames);
    return;
  }
  for (size_t i = 0; i < frames; i++) {
    float level = stage_smoother_advance (&m2s->level, 1);
    left[i] = (mid[i] + side[i]) * level;
    right[i] = (mid[i] - side[i]) * level;
  }
}

const StageAlgorithm stage_m2s_algorithm = {
  .settings_size = sizeof (StageM2sSettings),
  .defaults = &stage_m2s_defaults,
  .create = m2s_create,
  .configure = m2s_configure,
  .reset = m2s_reset,
  .process = m2s_process,
  .free = m2s_free,
};
