/* The elements as the audio filter of playbin and playbin3. */
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

typedef struct {
  const char *player, *filter;
  unsigned in_channels;
} Case;

static char *
write_audio (const char *name, const Audio *audio)
{
  g_autofree char *path = scratch_path (name);

  ffmpeg_write (audio, path);
  return gst_filename_to_uri (path, NULL);
}

static char *
write_track (const char *name, unsigned rate_hz, unsigned channels, size_t frames)
{
  g_autoptr (Audio) noise = audio_pink (rate_hz, channels, frames, 0.05, channels);
  return write_audio (name, noise);
}

/* In GStreamer 1.22, playbin3 stalls for good, with any filter, if its streaming thread adds an
 * identity while the player is still being started. */
static void
hold_identity_until_started (GstElement *player, GstElement *added, gpointer unused)
{
  if (g_str_has_prefix (GST_OBJECT_NAME (added), "identity")) {
    GST_STATE_LOCK (player);
    GST_STATE_UNLOCK (player);
  }
}

static GstElement *
player_new (const Case *test, const char *uri, GPtrArray **log)
{
  GstElement *player = gst_object_ref_sink (gst_element_factory_make (test->player, NULL));
  GstElement *sink = gst_element_factory_make ("fakesink", NULL);

  *log = pad_log_new (sink->sinkpads->data);
  g_object_set (player, "uri", uri, "audio-filter", gst_parse_launch (test->filter, NULL),
      "audio-sink", sink, NULL);
  if (g_str_equal (test->player, "playbin3"))
    g_signal_connect (player, "element-setup", G_CALLBACK (hold_identity_until_started), NULL);
  return player;
}

static void
wait_for_preroll (GstElement *player)
{
  g_assert_cmpint (
      gst_element_get_state (player, NULL, NULL, 120 * GST_SECOND), ==, GST_STATE_CHANGE_SUCCESS);
}

/* Drops the buffers before the last segment, and returns the first one after it. */
static GstBuffer *
keep_last_segment (GPtrArray *log)
{
  gboolean older = FALSE;
  GstBuffer *first = NULL;

  for (guint i = log->len; i-- > 0;) {
    gpointer item = log->pdata[i];
    if (!GST_IS_BUFFER (item))
      older |= GST_EVENT_TYPE (item) == GST_EVENT_SEGMENT;
    else if (older)
      g_ptr_array_remove_index (log, i);
    else
      first = item;
  }
  return first;
}

static void
test_seek (gconstpointer data)
{
  const Case *test = data;
  g_autofree char *uri = write_track ("track.wav", 48000, test->in_channels, 3 * 48000);
  g_autoptr (GPtrArray) log = NULL;
  g_autoptr (GstElement) player = player_new (test, uri, &log);
  gint64 position = 0;

  gst_element_set_state (player, GST_STATE_PAUSED);
  wait_for_preroll (player);
  for (int second = 2; second >= 1; second--) {
    g_assert_true (gst_element_seek_simple (player, GST_FORMAT_TIME,
        GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, second * GST_SECOND));
    wait_for_preroll (player);
    g_assert_true (gst_element_query_position (player, GST_FORMAT_TIME, &position));
    g_assert_cmpint (position, ==, second * GST_SECOND);
  }
  play_to_end (player);
  gst_element_set_state (player, GST_STATE_NULL);

  g_assert_cmpuint (GST_BUFFER_PTS (keep_last_segment (log)), ==, GST_SECOND);
  g_autofree char *path = scratch_path ("track.wav");
  g_autoptr (Audio) rest = ffmpeg_read (path, "atrim=start_sample=48000");
  g_autoptr (Audio) expected = render (test->filter, NULL, rest);
  g_autoptr (Audio) played = pad_log_audio (log);
  g_assert_cmpfloat (measure_error_db (played, expected), <, -55); /* 16-bit rounding */
}

static void
queue_next_track (GstElement *player, gpointer data)
{
  GQueue *uris = data;
  g_autofree char *uri = g_queue_pop_head (uris);

  if (uri)
    g_object_set (player, "uri", uri, NULL);
}

/* Plays the queue to its end, and returns all that reached the sink. */
static GPtrArray *
play_list (const Case *test, GQueue *uris)
{
  g_autofree char *first = g_queue_pop_head (uris);
  GPtrArray *log;
  g_autoptr (GstElement) player = player_new (test, first, &log);

  g_signal_connect (player, "about-to-finish", G_CALLBACK (queue_next_track), uris);
  play_to_end (player);
  gst_element_set_state (player, GST_STATE_NULL);
  return log;
}

static Audio *
play_cut (const Case *test, const Audio *album, const size_t *ends, size_t count)
{
  GQueue uris = G_QUEUE_INIT;

  for (size_t i = 0, start = 0; i < count; start = ends[i++]) {
    g_autofree char *name = g_strdup_printf ("cut-%zu.flac", i);
    g_autoptr (Audio) track = audio_slice (album, start, ends[i] - start);
    g_queue_push_tail (&uris, write_audio (name, track));
  }
  g_autoptr (GPtrArray) log = play_list (test, &uris);
  return pad_log_audio (log);
}

static void
test_join (gconstpointer data)
{
  const Case *test = data;
  static const size_t ends[] = { 48013, 72000, 110001 };
  g_autoptr (Audio) album = audio_pink (48000, test->in_channels, ends[2], 0.05, 1);
  g_autoptr (Audio) whole = play_cut (test, album, &ends[2], 1);
  g_autoptr (Audio) joined = play_cut (test, album, ends, G_N_ELEMENTS (ends));

  assert_same_audio (joined, whole);
}

static void
test_gapless (gconstpointer data)
{
  static const struct {
    const char *name;
    unsigned rate_hz, channels;
    size_t frames;
  } tracks[] = {
    { "1.wav", 44100, 2, 100003 },
    { "2.wav", 48000, 1, 110017 },
    { "3.wav", 48000, 1, 90001 },
    { "4.wav", 32000, 6, 70001 },
  };
  GQueue uris = G_QUEUE_INIT;

  for (size_t i = 0; i < G_N_ELEMENTS (tracks); i++)
    g_queue_push_tail (&uris,
        write_track (tracks[i].name, tracks[i].rate_hz, tracks[i].channels, tracks[i].frames));
  g_autoptr (GPtrArray) log = play_list (data, &uris);

  /* Each track's frames come out whole, at its own rate, in 5.1, with no hole in running time. */
  GstAudioInfo info = { 0 };
  GstSegment segment;
  GstClockTime running = 0;
  size_t track = 0, frames = 0;
  for (guint i = 0; i < log->len; i++) {
    gpointer item = log->pdata[i];
    GstCaps *caps;

    if (GST_IS_BUFFER (item)) {
      g_assert_cmpuint (track, <, G_N_ELEMENTS (tracks));
      g_assert_cmpint (info.rate, ==, tracks[track].rate_hz);
      g_assert_cmpint (info.channels, ==, 6);
      GstClockTime start =
          gst_segment_to_running_time (&segment, GST_FORMAT_TIME, GST_BUFFER_PTS (item));
      g_assert_cmpint (ABS (GST_CLOCK_DIFF (running, start)), <, GST_MSECOND / 10);
      running = start + GST_BUFFER_DURATION (item);
      frames += gst_buffer_get_size (item) / info.bpf;
      if (frames == tracks[track].frames) {
        track++;
        frames = 0;
      }
    } else if (GST_EVENT_TYPE (item) == GST_EVENT_CAPS) {
      gst_event_parse_caps (item, &caps);
      g_assert_true (gst_audio_info_from_caps (&info, caps));
    } else if (GST_EVENT_TYPE (item) == GST_EVENT_SEGMENT) {
      gst_event_copy_segment (item, &segment);
    }
  }
  g_assert_cmpuint (track, ==, G_N_ELEMENTS (tracks));
}

int
main (int argc, char **argv)
{
  static const Case seeks[] = {
    { "playbin", "m2sfilter", 1 },
    { "playbin", "psdecode", 1 },
    { "playbin", "spatialenhance", 2 },
    { "playbin", "upmix5", 2 },
    { "playbin", "autoupmix", 1 },
    { "playbin", "autoupmix", 6 },
    { "playbin", "autoupmix layout=5.1", 2 },
    { "playbin3", "upmix5", 2 },
    { "playbin3", "autoupmix", 1 },
    { "playbin3", "autoupmix", 6 },
    { "playbin3", "autoupmix layout=5.1", 2 },
  };
  static const Case playlists[] = {
    { "playbin", "autoupmix layout=5.1", 2 },
    { "playbin3", "autoupmix layout=5.1", 2 },
  };

  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (seeks); i++) {
    g_autofree char *path = g_strdup_printf (
        "/%s/seek/%s/%u-channels", seeks[i].player, seeks[i].filter, seeks[i].in_channels);
    g_test_add_data_func (g_strdelimit (path, " ", '-'), &seeks[i], test_seek);
  }
  for (size_t i = 0; i < G_N_ELEMENTS (playlists); i++) {
    g_autofree char *path = g_strdup_printf ("/%s/gapless", playlists[i].player);
    g_test_add_data_func (path, &playlists[i], test_gapless);
    g_autofree char *join_path = g_strdup_printf ("/%s/join", playlists[i].player);
    g_test_add_data_func (join_path, &playlists[i], test_join);
  }
  return g_test_run ();
}
