/* Many live autoupmix pipelines in one process. */
#include <gst/gst.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "tests/bench/bench.h"
#include "tests/bench/stalls.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

enum {
  BUFFER_FRAMES = 1024,
  TRIAL_S = 10,
  MOST_STREAMS = 6400
};

/* What such a pipeline settles on beside the element's delay: one buffer and the sink's deadline.
 */
#define SOURCE_AND_SINK_LATENCY (42 * GST_MSECOND)

typedef struct {
  const char *name, *element;
  guint step; /* streams */
} Load;

static const Load loads[] = {
  { "defaults", "autoupmix layout=5.1", 25 },
  { "`level=true`", "autoupmix layout=5.1 level=true", 25 },
  { "`low-latency`", "autoupmix layout=5.1 @preset=low-latency", 100 },
};

typedef struct {
  GstElement *pipeline;
  const float *music;
  size_t music_frames, position;
  GstClockTime latency;
  guint buffers, late;
} Stream;

typedef struct {
  guint64 buffers, late;
  double cores, megabytes_each, stall_ms;
} Outcome;

static double
resident_megabytes (void)
{
  g_autofree char *text = NULL;

  g_assert_true (g_file_get_contents ("/proc/self/statm", &text, NULL, NULL));
  return g_ascii_strtod (strchr (text, ' '), NULL) * (double) sysconf (_SC_PAGESIZE) / 1e6;
}

static GstPadProbeReturn
fill_with_music (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Stream *stream = data;
  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);

  stream->position = (stream->position + BUFFER_FRAMES) % (stream->music_frames - BUFFER_FRAMES);
  gst_buffer_fill (buffer, 0, stream->music + 2 * stream->position, gst_buffer_get_size (buffer));
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_GAP);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
count_late (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Stream *stream = data;
  GstClockTime now = gst_element_get_current_running_time (stream->pipeline);

  stream->buffers++;
  stream->late +=
      GST_CLOCK_TIME_IS_VALID (now) && now > GST_BUFFER_PTS (info->data) + stream->latency;
  return GST_PAD_PROBE_OK;
}

static void
start_stream (Stream *stream, const Load *load)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *description = g_strdup_printf (
      "audiotestsrc is-live=true wave=silence samplesperbuffer=1024 ! "
      "audio/x-raw,format=F32LE,rate=48000,channels=2 ! %s name=upmix ! fakesink sync=true",
      load->element);

  stream->pipeline = gst_parse_launch (description, &error);
  g_assert_no_error (error);
  g_autoptr (GstElement) upmix = gst_bin_get_by_name (GST_BIN (stream->pipeline), "upmix");
  gst_pad_add_probe (
      upmix->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, fill_with_music, stream, NULL);
  gst_pad_add_probe (upmix->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_late, stream, NULL);
  gst_pipeline_set_latency (GST_PIPELINE (stream->pipeline), stream->latency);
  gst_element_set_state (stream->pipeline, GST_STATE_PLAYING);
}

static Outcome
run_streams (const Audio *music, const Load *load, guint count)
{
  g_autofree Stream *streams = g_new0 (Stream, count);
  g_autofree float *samples = audio_interleave (music);
  GstClockTime latency =
      SOURCE_AND_SINK_LATENCY + element_latency (load->element, music->rate_hz, 2);
  double megabytes = resident_megabytes ();
  StallWatch *watch = stall_watch_start ();
  Outcome outcome = { 0 };

  for (guint i = 0; i < count; i++) {
    streams[i] = (Stream){ .music = samples,
      .music_frames = music->frames,
      .position = (size_t) i * 7919,
      .latency = latency };
    start_stream (&streams[i], load);
  }
  clock_t before = clock ();
  g_usleep ((gulong) TRIAL_S * G_USEC_PER_SEC);
  outcome.cores = (double) (clock () - before) / CLOCKS_PER_SEC / TRIAL_S;
  outcome.megabytes_each = (resident_megabytes () - megabytes) / count;

  for (guint i = 0; i < count; i++) {
    gst_element_set_state (streams[i].pipeline, GST_STATE_NULL);
    gst_object_unref (streams[i].pipeline);
    outcome.buffers += streams[i].buffers;
    outcome.late += streams[i].late;
  }
  outcome.stall_ms = stall_watch_finish (watch);
  return outcome;
}

static void
find_most_streams (const Audio *music, const Load *load, guint most)
{
  for (guint count = load->step; count <= most; count += load->step) {
    Outcome trial = run_streams (music, load, count);

    table_row ("%s | %u | %" G_GUINT64_FORMAT " | %" G_GUINT64_FORMAT " | %.2f | %.0f | %.2f",
        load->name, count, trial.buffers, trial.late, trial.cores, trial.stall_ms,
        trial.megabytes_each);
    /* A few late buffers may be one stall of the whole machine; many mean that it is full. */
    if (trial.late > trial.buffers / 100)
      break;
  }
}

void
bench_live (void)
{
  g_autoptr (Audio) music = recording_music (0, 20);
  struct rlimit files;

  /* Each pipeline's bus holds a pair of file descriptors. */
  getrlimit (RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit (RLIMIT_NOFILE, &files);

  table_begin ("Live autoupmix streams",
      "Settings | Streams | Buffers | Late | Cores busy | Longest stall (ms) | Added memory each "
      "(MB)");
  for (size_t i = 0; i < G_N_ELEMENTS (loads); i++)
    find_most_streams (music, &loads[i], (guint) MIN (MOST_STREAMS, files.rlim_cur / 5));
}
