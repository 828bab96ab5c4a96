#include "dsp/m2s/m2s.h"

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/kernels/basic.h"
#include "dsp/m2s/dnn.h"
#include "dsp/m2s/focus.h"
#include "dsp/m2s/panner.h"

/* The paper's 2048 taps at 44.1 kHz. */
#define DEFAULT_FILTER_S 0.046

/* Without focus, a partition's length adds to the latency, and their number to the cost. */
enum {
  LEAST_PARTITIONS = 8
};

typedef struct {
  StageProcessor processor;
  const StageBasicKernels *basic;
  /* The side signal passes through those of these that the method has. */
  StageFramer *framer;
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

  stage_framer_free (m2s->framer);
  stage_m2s_focus_free (m2s->focus);
  stage_m2s_panner_free (m2s->panner);
  stage_m2s_dnn_free (m2s->dnn);
  stage_history_clear (&m2s->mid);
  stage_free (m2s);
}

static bool
pan_frame (void *data, const float *const *in, float *const *out)
{
  stage_m2s_panner_run (((M2s *) data)->panner, in[0], out[0]);
  return true;
}

/* The panner takes each hop as soon as the focus has finished it, and so adds no latency for that.
 */
static bool
focus_and_pan_frame (void *data, const float *const *in, float *const *out)
{
  M2s *m2s = data;

  stage_m2s_focus_run (m2s->focus, in[0], out[0]);
  stage_m2s_panner_run (m2s->panner, out[0], out[0]);
  return true;
}

static size_t
order_of (unsigned rate_hz, const StageM2sSettings *settings)
{
  return stage_fft_fast_size (
      settings->filter_taps > 0 ? settings->filter_taps : DEFAULT_FILTER_S * rate_hz);
}

static StageFraming
framing_of (size_t order, StageM2sMethod method)
{
  size_t hop = STAGE_BLOCK_FRAMES;

  if (method == STAGE_M2S_SPECTRAL)
    return (StageFraming){ order, order / STAGE_M2S_FOCUS_OVERLAP, 1, 1 };
  while (2 * hop * LEAST_PARTITIONS <= order)
    hop *= 2;
  return (StageFraming){ hop, hop, 1, 1 };
}

size_t
stage_m2s_filter_latency_frames (unsigned rate_hz, const StageM2sSettings *settings)
{
  size_t order = order_of (rate_hz, settings);

  return framing_of (order, settings->method).size + order / 2;
}

static bool
add_filters (M2s *m2s, const StageM2sSettings *settings, unsigned rate_hz, GError **error)
{
  size_t order = order_of (rate_hz, settings);
  StageFraming framing = framing_of (order, settings->method);

  if (settings->method == STAGE_M2S_SPECTRAL) {
    m2s->focus = stage_m2s_focus_new (order, rate_hz, settings, error);
    if (!m2s->focus)
      return false;
  }
  m2s->framer = stage_framer_new (framing, m2s->focus ? focus_and_pan_frame : pan_frame, m2s);
  m2s->panner = stage_m2s_panner_new (order, framing.hop, rate_hz, settings->seed);
  m2s->processor.latency_frames = stage_m2s_filter_latency_frames (rate_hz, settings);
  return true;
}

static bool
add_dnn (M2s *m2s, const StageM2sSettings *settings, unsigned rate_hz, GError **error)
{
  m2s->dnn = stage_m2s_dnn_new (settings->model_path, rate_hz, settings->seed, error);
  if (m2s->dnn)
    m2s->processor.latency_frames = stage_m2s_dnn_latency_frames (m2s->dnn);
  return m2s->dnn != NULL;
}

static StageProcessor *
m2s_create (const StageFormat *format, const void *data, GError **error)
{
  const StageM2sSettings *settings = data;
  M2s *m2s = STAGE_NEW (M2s, 1);

  if (settings->method == STAGE_M2S_DNN ? !add_dnn (m2s, settings, format->rate_hz, error)
                                        : !add_filters (m2s, settings, format->rate_hz, error)) {
    m2s_free (&m2s->processor);
    return NULL;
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
    processor->outgrown = !stage_m2s_focus_configure (m2s->focus, settings);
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

  if (m2s->framer)
    stage_framer_reset (m2s->framer);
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

  if (m2s->dnn)
    stage_m2s_dnn_process (m2s->dnn, in[0], side, frames);
  else
    stage_framer_process (m2s->framer, in, &side, frames);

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
  .settings = &stage_m2s_table,
  .create = m2s_create,
  .configure = m2s_configure,
  .reset = m2s_reset,
  .process = m2s_process,
  .free = m2s_free,
};
