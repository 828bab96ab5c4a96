/* Hours of audio through each mode: memory, drift, and the cost of single buffers. */
#include "tests/bench/bench.h"
#include "tests/bench/cost.h"
#include "tests/bench/modes.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

/* A buffer is no whole number of nanoseconds, so rounding could add up. */
enum {
  RATE = 48000,
  BUFFER_FRAMES = 1024,
  LOOP_BUFFERS = 2048,
  START_S = 10,
  SILENCE_S = 60,
  HOURS = 10,
  NEURAL_HOURS = 1
};

typedef struct {
  GstHarness *harness;
  guint64 frames_in, frames_out;
  GstClockTime end_out;
  double worst_s;
} Run;

static GstPadProbeReturn
count_output (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Run *run = data;

  run->frames_out += GST_BUFFER_OFFSET_END (info->data) - GST_BUFFER_OFFSET (info->data);
  run->end_out = GST_BUFFER_PTS (info->data) + GST_BUFFER_DURATION (info->data);
  return GST_PAD_PROBE_OK;
}

static GPtrArray *
cut_into_buffers (const Audio *audio)
{
  GPtrArray *buffers = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);

  for (size_t at = 0; at + BUFFER_FRAMES <= audio->frames; at += BUFFER_FRAMES) {
    g_autoptr (Audio) part = audio_slice (audio, at, BUFFER_FRAMES);
    g_ptr_array_add (buffers, audio_to_buffer (part, GST_AUDIO_FORMAT_F32));
  }
  return buffers;
}

/* Loops the buffers, and returns the CPU time per second of audio. */
static double
play (Run *run, const GPtrArray *buffers, double seconds)
{
  double start = cost_thread_seconds (), last = start;

  for (guint64 end = run->frames_in + (guint64) (seconds * RATE); run->frames_in < end;
       run->frames_in += BUFFER_FRAMES) {
    GstBuffer *buffer =
        gst_buffer_copy (buffers->pdata[run->frames_in / BUFFER_FRAMES % buffers->len]);
    GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_int (run->frames_in, GST_SECOND, RATE);
    g_assert_cmpint (gst_harness_push (run->harness, buffer), ==, GST_FLOW_OK);

    double now = cost_thread_seconds ();
    run->worst_s = MAX (run->worst_s, now - last);
    last = now;
  }
  return (last - start) / seconds;
}

static void
open_run (Run *run, const BenchMode *mode)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_parse_launch (mode->element, NULL));
  GstAudioInfo info;

  run->harness = gst_harness_new_with_element (element, "sink", "src");
  gst_harness_set_drop_buffers (run->harness, TRUE);
  gst_pad_add_probe (run->harness->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, count_output, run, NULL);
  if (mode->out_caps)
    gst_harness_set_sink_caps_str (run->harness, mode->out_caps);
  gst_audio_info_set_format (&info, GST_AUDIO_FORMAT_F32, RATE, (gint) mode->in_channels, NULL);
  gst_harness_set_src_caps (run->harness, gst_audio_info_to_caps (&info));
}

static void
measure_mode (const BenchMode *mode, const Audio *music)
{
  g_autoptr (Audio) faint = audio_slice (music, 0, RATE);
  audio_scale (faint, 1e-39);
  g_autoptr (GPtrArray) sound = cut_into_buffers (music);
  g_autoptr (GPtrArray) denormals = cut_into_buffers (faint);
  const double hours = mode->neural ? NEURAL_HOURS : HOURS, half_s = hours * 1800;
  Run first = { 0 }, run = { 0 };

  if (mode->prepare)
    mode->prepare (2 * half_s + START_S + SILENCE_S);

  /* The first instance pays for what is loaded once per process, and for what each input buffer
   * allocates when it is first shared. */
  open_run (&first, mode);
  play (&first, sound, (double) music->frames / RATE);
  double empty_kb = (double) measure_heap_bytes () / 1000;
  open_run (&run, mode);
  play (&run, sound, START_S);
  double started_kb = (double) measure_heap_bytes () / 1000;

  double early = play (&run, sound, half_s), late = play (&run, sound, half_s);
  double growth_kb = (double) measure_heap_bytes () / 1000 - started_kb, worst_s = run.worst_s;
  double silent = play (&run, denormals, SILENCE_S);
  gst_harness_push_event (run.harness, gst_event_new_eos ());
  g_assert_cmpuint (run.frames_out, ==, run.frames_in);

  table_row ("%s | %.0f | %.0f | %.1f | %" G_GINT64_FORMAT " | %.2f | %.2f | %.2f | %.3f",
      mode->name, hours, started_kb - empty_kb, growth_kb,
      GST_CLOCK_DIFF (
          gst_util_uint64_scale_int_round (run.frames_in, GST_SECOND, RATE), run.end_out),
      late / early, silent / late, 1000 * worst_s, worst_s * RATE / BUFFER_FRAMES);
  gst_harness_teardown (run.harness);
  gst_harness_teardown (first.harness);
}

void
bench_endurance (void)
{
  g_autoptr (Audio) stereo = recording_music (0, (double) LOOP_BUFFERS * BUFFER_FRAMES / RATE);
  g_autoptr (Audio) mono = audio_downmix (stereo, 0.5, 0.5);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);

  table_begin ("Endurance",
      "Mode | Hours | Heap (kB) | Growth (kB) | Drift (ns) | CPU, second half over first | CPU, "
      "silence over music | Worst buffer (ms) | Of its duration");
  for (const BenchMode *mode = bench_next_mode (NULL); mode; mode = bench_next_mode (mode))
    measure_mode (mode, mode->in_channels == 1 ? mono : mode->disguised ? dual : stereo);
}
