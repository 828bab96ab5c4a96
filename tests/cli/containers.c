/* The list of demuxers against the FFmpeg that is installed. */
#include "gst/cli/media/containers.h"

#include <string.h>

#include "tests/support/media.h"
#include "tests/support/shell.h"

/* By FFmpeg's source, these open other files, devices or URLs, or run scripts. */
static const char *const reaching_out[] = { "avisynth", "concat", "dash", "dvdvideo", "hls",
  "image2", "imf", "lavfi", "rtp", "rtsp", "sap", "sdp", "vapoursynth", "vobsub", NULL };

/* A failure here means that a new demuxer needs reading, and a place in a table. */
static void
test_all_are_reviewed (void)
{
  const AVInputFormat *container;

  for (void *place = NULL; (container = av_demuxer_iterate (&place));) {
    g_autofree char *refusal = cli_container_refusal (container);
    bool is_allowed = cli_container_is_self_contained (container);

    if (g_strv_contains (reaching_out, container->name) || (container->flags & AVFMT_NOFILE)) {
      if (is_allowed)
        g_test_fail_printf ("%s is allowed", container->name);
    } else if (is_allowed != (strstr (refusal, "is in the format") != NULL)) {
      g_test_fail_printf ("%s is in %s", container->name, is_allowed ? "two tables" : "no table");
    }
  }
}

/* Its name starts as one that is allowed does. */
static void
test_unknown (void)
{
  const AVInputFormat future = { .name = "wav2" };
  g_autofree char *refusal = cli_container_refusal (&future);

  g_assert_false (cli_container_is_self_contained (&future));
  assert_contains (refusal, "'wav2'");
}

/* The demuxer with which FFmpeg finds audio in the file, or NULL. */
static const AVInputFormat *
reader_of (const char *path)
{
  AVFormatContext *format = NULL;
  const AVInputFormat *container = NULL;

  if (avformat_open_input (&format, path, NULL, NULL) >= 0 &&
      avformat_find_stream_info (format, NULL) >= 0)
    for (unsigned i = 0; i < format->nb_streams; i++)
      if (format->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_AUDIO)
        container = format->iformat;
  avformat_close_input (&format);
  return container;
}

static void
test_all_that_ffmpeg_writes (void)
{
  const AVOutputFormat *muxer;
  unsigned recordings = 0;

  for (void *place = NULL; (muxer = av_muxer_iterate (&place));) {
    if (muxer->audio_codec == AV_CODEC_ID_NONE || (muxer->flags & AVFMT_NOFILE) ||
        !muxer->extensions)
      continue;

    g_autofree char *path = g_strdup_printf (
        "%s.%.*s", muxer->name, (int) strcspn (muxer->extensions, ","), muxer->extensions);
    /* Those for speech take only the second. */
    outcome_free (shell_try ("for shape in '-ar 44100 -ac 2' '-ar 8000'; do " FFMPEG_COMMAND
                             " -f lavfi -i sine=d=0.5 $shape -strict -2 -f %s %s && break; done",
        muxer->name, path));

    const AVInputFormat *container = reader_of (path);
    recordings += container != NULL;
    if (container && !cli_container_is_self_contained (container))
      g_test_fail_printf ("%s is refused as %s", path, container->name);
  }
  g_test_message ("%u recordings", recordings);
  g_assert_cmpuint (recordings, >=, 50);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  av_log_set_level (AV_LOG_QUIET);
  shell_enter_scratch ();
  g_test_add_func ("/containers/all-are-reviewed", test_all_are_reviewed);
  g_test_add_func ("/containers/unknown", test_unknown);
  g_test_add_func ("/containers/all-that-ffmpeg-writes", test_all_that_ffmpeg_writes);
  return g_test_run ();
}
