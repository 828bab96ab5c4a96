/* The clauses on buffer sizes, property changes, threads and reuse. */
#include <gst/controller/controller.h>

#include "dsp/processor.h"
#include "tests/support/contract-clauses.h"

enum {
  THREADS = 8
};

static GParamSpecDouble *
live_property (const ContractMode *mode, Rig *rig)
{
  return G_PARAM_SPEC_DOUBLE (
      g_object_class_find_property (G_OBJECT_GET_CLASS (rig->element), mode->live_property));
}

static void
attach_sweep (const ContractMode *mode, Rig *rig)
{
  g_autoptr (GstControlSource) sweep = gst_lfo_control_source_new ();

  g_object_set (sweep, "frequency", 3.0, "amplitude", 0.4, "offset", 0.5, NULL);
  gst_object_add_control_binding (GST_OBJECT (rig->element),
      gst_direct_control_binding_new (GST_OBJECT (rig->element), mode->live_property, sweep));
}

/* Tiny buffers are slow, so only the start of the signal is cut that finely. */
static Audio *
render_cut (const ContractMode *mode, const Audio *in, size_t buffer_frames, gboolean automated)
{
  size_t fine_frames = MIN (in->frames, 6000 * buffer_frames);
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) start = audio_slice (in, 0, fine_frames);
  g_autoptr (Audio) rest = audio_slice (in, fine_frames, in->frames - fine_frames);

  if (automated)
    attach_sweep (mode, rig);
  rig_push (rig, start, buffer_frames);
  rig_push (rig, rest, 4099);
  return rig_finish (rig);
}

static void
assert_cut_changes_nothing (const ContractMode *mode, const Audio *in, gboolean automated)
{
  static const size_t sizes[] = { 1, 37, 1024 };
  g_autoptr (Audio) expected = render_cut (mode, in, in->frames, automated);

  for (size_t i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (Audio) out = render_cut (mode, in, sizes[i], automated);
    assert_same_audio (out, expected);
  }
}

static void
check_buffer_size (const ContractMode *mode)
{
  g_autoptr (Audio) in = contract_noise (mode, mode->heavy ? 150000 : 1000000);

  audio_scale (in, 8); /* enough to keep the limiter at work */
  assert_cut_changes_nothing (mode, in, FALSE);
}

static void
check_automation (const ContractMode *mode)
{
  g_autoptr (Audio) in = contract_noise (mode, RATE);
  g_autoptr (Audio) fixed = render_cut (mode, in, BUFFER_FRAMES, FALSE);
  g_autoptr (Audio) swept = render_cut (mode, in, BUFFER_FRAMES, TRUE);

  g_assert_cmpfloat (measure_error_db (swept, fixed), >, -60);
  assert_cut_changes_nothing (mode, in, TRUE);
}

/* A controller's step acts at its own time, not a latency early, even in the drained tail. */
static void
check_automation_time (const ContractMode *mode)
{
  const size_t step = RATE / 2, faded = step + STAGE_CHUNK_FRAMES + RATE * 3 / 100;
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) in = contract_noise (mode, faded + 500);
  g_autoptr (Audio) wet = contract_render (mode, in, GST_AUDIO_FORMAT_F32);
  g_autoptr (GstControlSource) steps = gst_interpolation_control_source_new ();

  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (steps), 0, 0);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (steps), GST_SECOND / 2, 1);
  gst_object_add_control_binding (GST_OBJECT (rig->element),
      gst_direct_control_binding_new (GST_OBJECT (rig->element), "bypass", steps));
  rig_push (rig, in, BUFFER_FRAMES);
  g_autoptr (Audio) out = rig_finish (rig);

  g_assert_cmpmem (out->planes[0], step * sizeof (float), wet->planes[0], step * sizeof (float));
  g_assert_cmpmem (
      out->planes[0] + faded, 500 * sizeof (float), in->planes[0] + faded, 500 * sizeof (float));
}

static void
check_no_clicks (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) tone = audio_tone (RATE, mode->in_channels, RATE / 4, 500, 0.1);
  GParamSpecDouble *range = live_property (mode, rig);

  for (size_t i = 0; i < tone->frames && tone->channels > 1; i++)
    tone->planes[1][i] = 0.07f * (float) sin (2 * G_PI * 500 * i / RATE + 1);
  for (int step = 0; step < 8; step++) {
    if (step >= 2 && step < 5)
      g_object_set (
          rig->element, mode->live_property, step % 2 ? range->minimum : range->maximum, NULL);
    g_object_set (rig->element, "bypass", step == 5, NULL);
    rig_push (rig, tone, BUFFER_FRAMES);
  }
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) inner = audio_slice (out, RATE / 5, out->frames - 2 * RATE / 5);
  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -70);
}

/* The input channel that a bypass plays on a speaker, or -1. */
static int
bypassed_channel (int channels, const GstAudioInfo *out, unsigned speaker)
{
  GstAudioChannelPosition positions[64];

  if (channels == 1)
    return speaker < 2 ? 0 : -1;
  if (channels == out->channels)
    return (int) speaker;
  gst_audio_channel_positions_from_mask (
      channels, gst_audio_channel_get_fallback_mask (channels), positions);
  for (int c = 0; c < channels; c++)
    if (positions[c] == out->position[speaker])
      return c;
  return -1;
}

/* On the raw bytes, since floats would hide a loss in the low bits of S32. */
static void
check_bypass (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_new_rig (mode);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  const size_t frames = 5003, in_channels = mode->in_channels;
  g_autofree guint32 *in = g_new0 (guint32, frames * in_channels);
  size_t frame = 0;

  for (size_t i = 0; i < frames * in_channels; i++)
    in[i] = g_rand_int (random);
  rig_set_input (rig, GST_AUDIO_FORMAT_S32, RATE, mode->in_channels);
  GstClockTime latency = rig_latency (rig);
  g_object_set (rig->element, "bypass", TRUE, NULL);
  gst_harness_push (rig->harness, gst_buffer_new_memdup (in, frames * in_channels * sizeof *in));
  g_autoptr (Audio) out = rig_finish (rig);
  g_assert_cmpuint (rig_latency (rig), ==, latency);
  g_assert_cmpuint (out->frames, ==, frames);
  if (out->channels < in_channels)
    return; /* a fold-down has no untouched form */

  g_autoptr (GstCaps) out_caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  GstAudioInfo out_info;
  g_assert_true (gst_audio_info_from_caps (&out_info, out_caps));
  for (guint i = 0; i < rig->log->len; i++) {
    GstMapInfo map;
    if (!GST_IS_BUFFER (rig->log->pdata[i]) ||
        !gst_buffer_map (rig->log->pdata[i], &map, GST_MAP_READ))
      continue;
    for (const guint32 *samples = (guint32 *) map.data; (guint8 *) samples < map.data + map.size;
         samples += out->channels, frame++)
      for (unsigned c = 0; c < out->channels; c++) {
        int source = bypassed_channel (rig->in.channels, &out_info, c);
        g_assert_cmphex (samples[c], ==, source < 0 ? 0 : in[frame * in_channels + source]);
      }
    gst_buffer_unmap (rig->log->pdata[i], &map);
  }
}

typedef struct {
  const ContractMode *mode;
  const Audio *in, *expected;
  Rig *meddled;
} Worker;

static gpointer
run_worker (gpointer data)
{
  Worker *worker = data;

  for (int round = 0; round < (worker->mode->heavy ? 1 : 2); round++) {
    g_autoptr (Audio) out = contract_render (worker->mode, worker->in, GST_AUDIO_FORMAT_F32);
    assert_same_audio (out, worker->expected);
    rig_push (worker->meddled, worker->in, 256);
  }
  return NULL;
}

static void
check_threads (const ContractMode *mode)
{
  g_autoptr (Audio) in = contract_noise (mode, RATE / 5);
  g_autoptr (Audio) expected = contract_render (mode, in, GST_AUDIO_FORMAT_F32);
  Worker workers[THREADS];
  GThread *threads[THREADS];

  for (int t = 0; t < THREADS; t++)
    workers[t] = (Worker){ mode, in, expected, contract_open (mode) };
  for (int t = 0; t < THREADS; t++)
    threads[t] = g_thread_new ("worker", run_worker, &workers[t]);
  for (int change = 0; change < 50 * THREADS; change++) {
    Rig *rig = workers[change % THREADS].meddled;
    g_object_set (rig->element, "bypass", change % 3 == 0, NULL);
    if (mode->live_property) {
      GParamSpecDouble *range = live_property (mode, rig);
      g_object_set (rig->element, mode->live_property,
          change % 5 < 2 ? range->minimum : range->maximum, NULL);
    }
    g_usleep (50);
  }
  for (int t = 0; t < THREADS; t++) {
    g_thread_join (threads[t]);
    g_autoptr (Rig) rig = workers[t].meddled;
    g_autoptr (Audio) out = rig_finish (rig);
    g_assert_cmpuint (out->frames, ==, rig->frames);
    g_assert_cmpfloat (measure_peak (out), <=, 1);
  }
}

static void
check_reuse (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) in = contract_noise (mode, RATE / 4);
  g_autoptr (Audio) expected = contract_render (mode, in, GST_AUDIO_FORMAT_F32);

  /* Stopped with audio and an event still held. */
  rig_push (rig, in, BUFFER_FRAMES);
  rig_send (rig, gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "held", NULL)));
  gst_element_set_state (rig->element, GST_STATE_NULL);
  g_ptr_array_set_size (rig->log, 0);
  gst_element_set_state (rig->element, GST_STATE_PLAYING);

  rig_send (rig, gst_event_new_stream_start ("again"));
  rig->in.rate = 0;
  rig_restart_at (rig, 0);
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, mode->in_channels);
  rig_push (rig, in, BUFFER_FRAMES);
  g_autoptr (Audio) again = rig_finish (rig);
  assert_same_audio (again, expected);
}

/* A flush must leave nothing behind: not in the filters, and not in the random state. */
static void
check_flush_resets (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) other = contract_tone (mode, RATE / 3 + 1, 1);
  g_autoptr (Audio) in = contract_noise (mode, RATE / 3);
  g_autoptr (Audio) expected = contract_render (mode, in, GST_AUDIO_FORMAT_F32);
  GstSegment segment;

  rig_push (rig, other, BUFFER_FRAMES);
  rig_flush (rig);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  rig_send (rig, gst_event_new_segment (&segment));
  rig_restart_at (rig, 0);
  rig_push (rig, in, BUFFER_FRAMES);
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) after = audio_slice (out, out->frames - in->frames, in->frames);
  assert_same_audio (after, expected);
}

const ContractClause contract_control_clauses[] = {
  { "buffer-size", check_buffer_size },
  { "bypass", check_bypass },
  { "threads", check_threads },
  { "reuse", check_reuse },
  { "flush-resets", check_flush_resets },
  { 0 },
};

const ContractClause contract_automation_clauses[] = {
  { "automation", check_automation },
  { "automation-time", check_automation_time },
  { "no-clicks", check_no_clicks },
  { 0 },
};
