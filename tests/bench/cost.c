#include "tests/bench/cost.h"

#include <gst/gst.h>
#include <sys/resource.h>
#include <time.h>

#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

enum {
  BUFFER_FRAMES = 1024,
  MOST_RUNS = 7,
  FEWEST_RUNS = 2
};

/* Further runs stop once this much CPU time has gone into a figure. */
#define RUN_BUDGET_S 1.0

typedef double (*Host) (const char *filter, const Audio *audio, const char *path);

static double
cpu_seconds (int who)
{
  struct rusage usage;

  getrusage (who, &usage);
  return (double) (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
      1e-6 * (double) (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

/* A file source counts in bytes, which the stock filters complain of on every buffer. */
static GstPadProbeReturn
count_in_time (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstSegment segment;

  if (GST_EVENT_TYPE (info->data) == GST_EVENT_SEGMENT) {
    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_event_unref (info->data);
    info->data = gst_event_new_segment (&segment);
  }
  return GST_PAD_PROBE_OK;
}

static double
run_gstreamer (const char *element, const Audio *audio, const char *path)
{
  g_autofree char *description = g_strdup_printf (
      "filesrc name=file blocksize=%zu ! "
      "audio/x-raw,format=F32LE,layout=interleaved,rate=%u,channels=%u ! %s%s fakesink",
      BUFFER_FRAMES * sizeof (float) * audio->channels, audio->rate_hz, audio->channels,
      element ? element : "", element ? " !" : "");
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);
  g_assert_no_error (error);
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "file");
  g_object_set (source, "location", path, NULL);
  gst_pad_add_probe (
      source->srcpads->data, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, count_in_time, NULL, NULL);

  double before = cpu_seconds (RUSAGE_SELF);
  play_to_end (pipeline);
  double spent = cpu_seconds (RUSAGE_SELF) - before;
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return spent;
}

static double
run_ffmpeg (const char *filter, const Audio *audio, const char *path)
{
  g_autofree char *rate = g_strdup_printf ("%u", audio->rate_hz);
  g_autofree char *channels = g_strdup_printf ("%u", audio->channels);
  double before = cpu_seconds (RUSAGE_CHILDREN);

  g_bytes_unref (
      run_program ((const char *[]){ "ffmpeg", "-v", "error", "-threads", "1", "-filter_threads",
                       "1", "-f", "f32le", "-ar", rate, "-ac", channels, "-i", path, "-af",
                       filter ? filter : "anull", "-c:a", "pcm_f32le", "-f", "null", "-", NULL },
          NULL));
  return cpu_seconds (RUSAGE_CHILDREN) - before;
}

/* The fastest run is the one least disturbed. */
static double
best_run (Host host, const char *filter, const Audio *audio, const char *path)
{
  double best = INFINITY, spent = 0;

  for (int run = 0; run < MOST_RUNS && (run < FEWEST_RUNS || spent < RUN_BUDGET_S); run++) {
    double seconds = host (filter, audio, path);
    best = MIN (best, seconds);
    spent += seconds;
  }
  return best;
}

static double
net_cost_ms (Host host, const char *filter, const Audio *audio)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *path = scratch_path ("input.f32");
  g_autofree float *samples = audio_interleave (audio);

  g_file_set_contents_full (path, (char *) samples,
      (gssize) (audio->frames * audio->channels * sizeof (float)), G_FILE_SET_CONTENTS_CONSISTENT,
      0600, &error);
  g_assert_no_error (error);

  double seconds = best_run (host, filter, audio, path) - best_run (host, NULL, audio, path);
  return 1000 * seconds * audio->rate_hz / (double) audio->frames;
}

double
cost_in_gstreamer_ms (const char *element, const Audio *audio)
{
  return net_cost_ms (run_gstreamer, element, audio);
}

double
cost_in_ffmpeg_ms (const char *filter, const Audio *audio)
{
  return net_cost_ms (run_ffmpeg, filter, audio);
}

double
cost_thread_seconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return (double) now.tv_sec + 1e-9 * (double) now.tv_nsec;
}
