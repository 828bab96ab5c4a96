/* The streams that convert copies, compared by FFmpeg's hashes of their packets. */
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define SUBTITLES \
  "1\n00:00:00,200 --> 00:00:00,900\nTom & Jerry's 1 < 2\n\n" \
  "2\n00:00:01,000 --> 00:00:01,500\nGrüße\n"
#define CHAPTERS \
  ";FFMETADATA1\ntitle=My Film\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=2000\ntitle=Part one\n"

static void
assert_same_output (const char *command, const char *in, const char *out)
{
  g_autofree char *expected = shell_text ("file=%s; %s", in, command);

  g_assert_cmpstr (expected, !=, "");
  assert_prints (expected, "file=%s; %s", out, command);
}

static void
assert_same_packets (const char *in, const char *out, const char *stream, const char *entries)
{
  g_autofree char *command = g_strdup_printf ("ffprobe -v error -select_streams %s -show_data_hash"
                                              " md5 -show_entries packet=%s -of default=nw=1 $file",
      stream, entries);

  assert_same_output (command, in, out);
}

static void
test_video_is_untouched (const void *data)
{
  g_auto (GStrv) paths = g_strsplit (data, "-to-", 2);
  g_autofree char *out = g_strconcat ("out.", paths[1], NULL);

  shell_run ("soundstage convert -f %s %s", paths[0], out);
  assert_same_packets (paths[0], out, "v", "pts_time,data_hash");
  assert_prints ("6",
      "ffprobe -v error -select_streams a:0 -show_entries stream=channels"
      " -of csv=p=0 %s",
      out);
}

/* MPEG-TS frames its packets in another way, so here it is the pictures that must match. */
static void
test_transport_stream (void)
{
  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy -c:a ac3 movie.ts");
  shell_run ("soundstage convert movie.ts from-ts.mp4");
  assert_same_output (FFMPEG_COMMAND " -i $file -an -vsync passthrough -f rawvideo - | md5sum",
      "movie.ts", "from-ts.mp4");
}

/* The sound starts half a second after the picture. */
static void
test_sync (const void *path)
{
  const char *from_time_0 = "aresample=async=1:first_pts=0,lowpass=2000";

  shell_run (FFMPEG_COMMAND " -i movie.mkv -itsoffset 0.5 -i stereo.wav -map 0:v -map 1"
                            " -c:v copy -c:a flac late.mkv");
  shell_run ("soundstage convert -s spatialenhance.amount=0 late.mkv %s", (const char *) path);

  g_autoptr (Audio) in = ffmpeg_read ("late.mkv", from_time_0);
  g_autoptr (Audio) out = ffmpeg_read (path, from_time_0);
  g_autoptr (Audio) same_length = audio_slice (out, 0, in->frames);
  g_assert_cmpfloat (measure_power (in->planes[0], in->rate_hz / 4), ==, 0);
  g_assert_cmpfloat (measure_error_db (same_length, in), <, -15);
}

static void
test_other_streams (const void *data)
{
  const char *path = data;
  g_autoptr (Outcome) outcome = shell_try ("soundstage convert full.mkv %s", path);

  g_assert_cmpint (outcome->status, ==, 0);
  assert_same_packets ("full.mkv", path, "v", "pts_time,data_hash");
  assert_same_packets ("full.mkv", path, "a:1", "data_hash");
  assert_same_output (FFMPEG_COMMAND
      " -i $file -map 0:s:0 -f srt - | sed -E '/-->/d; s,</?font[^>]*>,,g'",
      "full.mkv", path);
  assert_same_output (
      "ffprobe -v error -show_entries format_tags=title -of csv=p=0 $file", "full.mkv", path);
  assert_prints ("spa",
      "ffprobe -v error -select_streams a:0 -show_entries stream_tags=language"
      " -of csv=p=0 %s",
      path);
  assert_contains (outcome->errors, "full.mkv: leaving out the attached files");
  if (g_str_has_suffix (path, ".mkv")) {
    assert_same_packets ("full.mkv", path, "s:1", "pts_time,data_hash");
    assert_same_output ("ffprobe -v error -show_entries chapter=start_time:chapter_tags=title"
                        " -of csv=p=0 $file",
        "full.mkv", path);
  } else {
    assert_contains (outcome->errors, "leaving out stream 4 (Advanced SubStation Alpha)");
    assert_contains (outcome->errors, "leaving out the chapters");
  }
}

#define UNREAD(path, what) "soundstage: " path ": leaving out " what ", which GStreamer cannot read"

static void
test_unread_parts (void)
{
  static const char *const cases[][2] = {
    { "track.m4a out.mka", UNREAD ("track.m4a", "the chapters") },
    { "list.m4a out.mkv", UNREAD ("list.m4a", "the chapters") },
    { "id3.mp3 out.mp3", UNREAD ("id3.mp3", "the chapters") },
    { "comments.opus out.m4a", UNREAD ("comments.opus", "the chapters") },
    { "comments.opus out.flac", "" },
    { "timecode.mov out.mkv", UNREAD ("timecode.mov", "a track") },
    { "h264.mp4 out.mkv", "" },
  };

  shell_run (FFMPEG_COMMAND " -i stereo.wav -i chapters.txt both.m4a id3.mp3 comments.opus"
                            " -movflags disable_chpl track.m4a");
  shell_run ("LC_ALL=C sed s/tref/free/ both.m4a > list.m4a");
  shell_run (FFMPEG_COMMAND " -i h264.mp4 -c copy -timecode 01:00:00:00 timecode.mov");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_prints (
        cases[i][1], "soundstage convert -f %s 2>&1 | sed -n '/leaving out/p'", cases[i][0]);
  assert_prints (
      "Part one", "ffprobe -v error -show_entries chapter_tags=title -of csv=p=0 out.flac");
}

static void
test_sound_shorter_than_picture (void)
{
  shell_run (
      FFMPEG_COMMAND " -stream_loop 9 -i movie.mkv -itsoffset 6 -i stereo.wav -map 0:v -map 1"
                     " -c:v copy -c:a flac short.mkv");
  shell_run ("soundstage convert short.mkv short-out.mkv");

  g_autoptr (Audio) in = ffmpeg_read ("short.mkv", NULL), out = ffmpeg_read ("short-out.mkv", NULL);
  g_assert_cmpuint (out->frames, ==, in->frames);
  assert_same_packets ("short.mkv", "short-out.mkv", "v", "pts_time,data_hash");
}

static void
test_sound_alone (void)
{
  g_autoptr (Outcome) outcome = shell_try ("soundstage convert full.mkv sound.flac");
  g_autoptr (Audio) in = ffmpeg_read ("full.mkv", NULL), out = ffmpeg_read ("sound.flac", NULL);

  assert_contains (outcome->errors, "leaving out stream 0 (H.264");
  assert_contains (outcome->errors, "leaving out stream 2 (AC-3");
  g_assert_cmpuint (out->frames, ==, in->frames);
}

/* A demuxer offers uncompressed audio first, wherever it stands in the file. */
static void
test_first_track_is_converted (void)
{
  shell_run (FFMPEG_COMMAND " -i movie.mkv -i mono.wav -map 0 -map 1 -c copy two.mkv");
  assert_prints ("two-out.mkv: upmix5, 5.1, FLAC", "soundstage convert -v two.mkv two-out.mkv");
}

static void
test_video_is_never_dropped (void)
{
  assert_fails (2, "movie.mkv: the output's format cannot hold the video in stream 0 (H.264",
      "soundstage convert movie.mkv refused.webm");
  g_assert_false (g_file_test ("refused.webm", G_FILE_TEST_EXISTS));
}

static void
write_films (void)
{
  media_write_usual (2);
  g_assert_true (g_file_set_contents ("text.srt", SUBTITLES, -1, NULL));
  g_assert_true (g_file_set_contents ("chapters.txt", CHAPTERS, -1, NULL));
  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy h264.mp4 -c:v libvpx-vp9 -cpu-used 8 vp9.webm"
                            " -c:v libx265 -x265-params log-level=none -c:a copy h265.mkv");
  shell_run (FFMPEG_COMMAND " -i movie.mkv -i mono.wav -i text.srt -i chapters.txt -map 0 -map 1"
                            " -map 2 -map 2 -map_metadata 3 -c copy -c:a:1 ac3 -c:s:1 ass"
                            " -metadata:s:a:0 language=spa -attach text.srt"
                            " -metadata:s:t mimetype=text/plain full.mkv");
}

int
main (int argc, char **argv)
{
  static const char *const copies[] = { "movie.mkv-to-mkv", "movie.mkv-to-mp4", "h264.mp4-to-mkv",
    "h264.mp4-to-mp4", "h265.mkv-to-mkv", "h265.mkv-to-mp4", "vp9.webm-to-webm",
    "vp9.webm-to-mp4" };

  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  write_films ();
  for (size_t i = 0; i < G_N_ELEMENTS (copies); i++) {
    g_autofree char *name = g_strconcat ("/convert/untouched/", copies[i], NULL);
    g_test_add_data_func (name, copies[i], test_video_is_untouched);
  }
  g_test_add_data_func ("/convert/sync/mkv", "sync.mkv", test_sync);
  g_test_add_data_func ("/convert/sync/mp4", "sync.mp4", test_sync);
  g_test_add_data_func ("/convert/other-streams/mkv", "all.mkv", test_other_streams);
  g_test_add_data_func ("/convert/other-streams/mp4", "all.mp4", test_other_streams);
  g_test_add_func ("/convert/transport-stream", test_transport_stream);
  g_test_add_func ("/convert/unread-parts", test_unread_parts);
  g_test_add_func ("/convert/sound-shorter-than-picture", test_sound_shorter_than_picture);
  g_test_add_func ("/convert/sound-alone", test_sound_alone);
  g_test_add_func ("/convert/first-track-is-converted", test_first_track_is_converted);
  g_test_add_func ("/convert/video-is-never-dropped", test_video_is_never_dropped);
  return g_test_run ();
}
