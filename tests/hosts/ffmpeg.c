/* Runs each line of the README and the manual that starts ffmpeg or mpv with one of our plugins, on
 * a stereo and a 5.1 film. It must give autoupmix's samples, all of them, in step with the
 * pictures. */
#include <string.h>

#include "tests/hosts/sound-server.h"
#include "tests/support/library.h"
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/shell.h"

#define MOST_ERROR_DB (-90)
#define MPV_OPTIONS " --no-config --msg-level=all=warn"
#define SOUND_START_S 0.2 /* after the pictures */
#define MOST_SLIP_S 0.005
#define SEEK_S 0.6

enum {
  RATE_HZ = 48000
};

static const char *const click_codecs[] = { "flac", "libvorbis", "ac3" };

static guint lines_found;

/* For g_free(): the first group of the first match, or NULL. */
static char *
find (const char *pattern, const char *text)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  return g_regex_match (regex, text, 0, &match) ? g_match_info_fetch (match, 1) : NULL;
}

static char *
layout_in (const char *pattern, const char *line)
{
  g_autofree char *part = find (pattern, line);

  return g_ascii_isdigit (*part) ? g_strdup_printf ("%c.%c", part[0], part[1]) : g_strdup (part);
}

/* Of a file's sound, as FFmpeg brings it to the plugin's channels. */
static Audio *
expected_of (const char *line, const char *path)
{
  g_autofree char *in_layout = layout_in ("(\\w+)_to_", line);
  g_autofree char *out_layout = layout_in ("_to_(\\w+)", line);
  g_autofree char *conversion = g_strconcat ("aformat=f=fltp:cl=", in_layout, NULL);
  g_autoptr (Audio) in = ffmpeg_read (path, conversion);
  g_autofree char *filter = g_strdup_printf ("autoupmix layout=%s fill=%d level=%d", out_layout,
      in->channels > 2, strstr (line, "=c0=1") != NULL);

  return render (filter, NULL, in);
}

static void
assert_close (const Audio *out, const Audio *expected)
{
  g_assert_cmpuint (out->channels, ==, expected->channels);
  g_assert_cmpuint (out->frames, ==, expected->frames);
  g_assert_cmpfloat (measure_error_db (out, expected), <, MOST_ERROR_DB);
}

/* Each packet's timestamp must be that of its first sample. Matroska rounds to a millisecond. */
static void
assert_in_step (const char *path, double start_s)
{
  double worst_s = shell_number (
      "ffprobe -v error -of csv=p=0 -show_entries frame=media_type,pts_time,nb_samples %s | awk -F,"
      " '$1 == \"video\" && !seen++ { video = $2 }"
      " $1 == \"audio\" { late[n++] = $2 - frames / %d; frames += $3 }"
      " END { for (i in late) { off = late[i] - video - %f; if (off * off > worst) worst = off * "
      "off }"
      " print n && seen ? sqrt (worst) : 99 }'",
      path, RATE_HZ, start_s);

  g_assert_cmpfloat (worst_s, <, 0.0025);
}

static void
assert_layout (const char *path, const Audio *expected)
{
  assert_prints (expected->channels == 2 ? "stereo" : "5.1",
      "ffprobe -v error -select_streams a -show_entries stream=channel_layout -of csv=p=0 %s"
      " | sed 's/(side)//'",
      path);
}

static void
check_ffmpeg (const char *line)
{
  g_autoptr (Audio) expected = expected_of (line, "movie.mkv");
  g_autofree char *options = find ("^ffmpeg (.*) -c:a ", line);

  shell_run ("rm -f out.mkv && %s 2>&1 </dev/null", line);
  assert_layout ("out.mkv", expected);

  shell_run (FFMPEG_COMMAND " %s -c:a pcm_f32le exact.mkv", options);
  g_autoptr (Audio) out = ffmpeg_read ("exact.mkv", NULL);
  assert_close (out, expected);
  assert_in_step ("exact.mkv", SOUND_START_S);
}

/* mpv goes on without a filter that fails, and says so. It pads the end of what it writes. */
static void
assert_mpv_writes (const char *line, const char *options, const char *path, const Audio *expected)
{
  assert_prints ("", "%s" MPV_OPTIONS " %s 2>&1", line, options);
  g_autoptr (Audio) written = ffmpeg_read (path, NULL);
  g_assert_cmpuint (written->frames, >=, expected->frames);
  g_autoptr (Audio) out = audio_slice (written, 0, expected->frames);
  assert_close (out, expected);
}

static size_t
loudest_frame (const Audio *audio)
{
  size_t loudest = 0;

  for (size_t i = 0; i < audio->frames; i++)
    if (fabsf (audio->planes[0][i]) > fabsf (audio->planes[0][loudest]))
      loudest = i;
  return loudest;
}

/* When the click comes in what a command writes, by the timestamps. What mpv encodes is timed as
 * what it plays. */
static double
click_time_s (const char *command, const char *codec)
{
  g_autofree char *options = find ("^ffmpeg (.*) -c:a ", command);

  shell_run ("cp click-%s.mkv movie.mkv", codec);
  if (options)
    shell_run (FFMPEG_COMMAND " %s -c:a pcm_f32le out.nut", options);
  else
    shell_run ("%s" MPV_OPTIONS " --start=%f --hr-seek-demuxer-offset=1 --o=out.nut --oac=pcm_f32le"
               " --ovc=rawvideo",
        command, SEEK_S);
  g_autoptr (Audio) out =
      ffmpeg_read ("out.nut", "aresample=48000:async=1:min_hard_comp=0.002:first_pts=0");
  return (double) loudest_frame (out) / RATE_HZ;
}

/* These round their timestamps, or have frames of several lengths. mpv also seeks. */
static void
assert_click_stays (const char *line)
{
  gboolean is_mpv = g_str_has_prefix (line, "mpv");
  const char *plain = is_mpv ? "mpv movie.mkv" : "ffmpeg -i movie.mkv -c:v copy -c:a ";

  for (size_t i = 0; i < G_N_ELEMENTS (click_codecs); i++) {
    double plain_s = click_time_s (plain, click_codecs[i]);

    g_test_message ("%s", click_codecs[i]);
    g_assert_cmpfloat_with_epsilon (plain_s, SOUND_START_S + 1 - (is_mpv ? SEEK_S : 0), 0.02);
    g_assert_cmpfloat_with_epsilon (click_time_s (line, click_codecs[i]), plain_s, MOST_SLIP_S);
  }
}

static void
check_mpv (const char *line)
{
  g_autoptr (Audio) expected = expected_of (line, "movie.mkv");

  assert_mpv_writes (
      line, "--no-video --ao=pcm --ao-pcm-file=out.wav --audio-format=float", "out.wav", expected);
  assert_layout ("out.wav", expected);
}

static void
write_movie (const Audio *sound, const char *codec, const char *path)
{
  ffmpeg_write (sound, "sound.wav");
  shell_run (FFMPEG_COMMAND " -f lavfi -i testsrc=r=25:d=4:s=64x64 -itsoffset %f -i sound.wav"
                            " -c:v ffv1 -g 1 -c:a %s %s",
      SOUND_START_S, codec, path);
}

static void
test_line (gconstpointer line)
{
  g_test_message ("%s", (const char *) line);
  for (unsigned channels = 2; channels <= 6; channels += 4) {
    shell_run ("cp %u.mkv movie.mkv", channels);
    (g_str_has_prefix (line, "mpv") ? check_mpv : check_ffmpeg) (line);
  }
  assert_click_stays (line);
}

static void
test_some_were_found (void)
{
  g_assert_cmpuint (lines_found, >=, 8);
}

/* As servers run it: from a point in the file, into a pipe. */
static void
test_as_on_a_server (void)
{
  const char *graph =
      "aformat=r=48000:cl=stereo,apad=pad_len=4159,"
      "ladspa=f=soundstage:p=stereo_to_stereo:c=c0=1,atrim=start_sample=4159,asetpts=PTS-4159";

  shell_run (FFMPEG_COMMAND " -ss 1.2 -i 2.mkv -c:a pcm_f32be plain.au");
  shell_run ("env -i LADSPA_PATH=\"$LADSPA_PATH\" " FFMPEG_COMMAND
             " -ss 1.2 -i 2.mkv -map 0:a:0 -af %s -c:a pcm_f32be -f au - | cat > piped.au",
      graph);
  g_autoptr (Audio) out = ffmpeg_read ("piped.au", NULL);
  g_autoptr (Audio) expected = expected_of (graph, "plain.au");
  assert_close (out, expected);
}

static void
test_cannot_start (void)
{
  assert_fails (1, "SOUNDSTAGE_HRTF=absent.sofa: No such file",
      "SOUNDSTAGE_HRTF=absent.sofa " FFMPEG_COMMAND
      " -i 2.mkv -af ladspa=f=soundstage:p=stereo_to_headphones -f null -");
  assert_fails (1, "6000 Hz: the rate must be",
      FFMPEG_COMMAND
      " -i 2.mkv -af aresample=6000,ladspa=f=soundstage:p=stereo_to_stereo -f null -");
}

/* lilv's own host, which gives one frame at a time and leaves the latency in. */
static void
test_lv2apply (void)
{
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "5.1", "voice-gain=3");

  shell_run (FFMPEG_COMMAND " -i 2.mkv -c:a pcm_f32le in.wav"
                            " && lv2apply -i in.wav -o out.wav -c voice_gain 3"
                            " urn:soundstage:stereo_to_51");
  g_autoptr (Audio) in = ffmpeg_read ("in.wav", NULL);
  g_autoptr (Audio) out = ffmpeg_read ("out.wav", NULL);
  g_autoptr (Audio) expected = library_process (s, in, 0);
  assert_close (out, expected);
}

static void
add_lines (const char *page)
{
  g_autofree char *path = g_test_build_filename (G_TEST_DIST, "..", page, NULL);
  g_autofree char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);
  for (size_t i = 0; lines[i]; i++)
    if (g_regex_match_simple ("^(ffmpeg|mpv) .*soundstage.*_to_", lines[i], 0, 0)) {
      g_autofree char *name = g_strdup_printf ("/ffmpeg/lines/%s/%zu", page, i + 1);

      g_test_add_data_func_full (name, g_strdup (lines[i]), test_line, g_free);
      lines_found++;
    }
}

int
main (int argc, char **argv)
{
  hosts_isolate ();
  rig_init_tests (&argc, &argv);
  for (unsigned channels = 2; channels <= 6; channels += 4) {
    g_autoptr (Audio) sound = library_programme (channels, 3.5);
    g_autofree char *path = g_strdup_printf ("%u.mkv", channels);
    write_movie (sound, "flac", path);
  }
  g_autoptr (Audio) click = audio_new (44100, 2, 2 * (size_t) 44100);
  click->planes[0][44100] = 0.5f;
  for (size_t i = 0; i < G_N_ELEMENTS (click_codecs); i++) {
    g_autofree char *path = g_strdup_printf ("click-%s.mkv", click_codecs[i]);
    write_movie (click, click_codecs[i], path);
  }

  add_lines ("README.md");
  add_lines ("docs/hosts.md");
  g_test_add_func ("/ffmpeg/some-were-found", test_some_were_found);
  g_test_add_func ("/ffmpeg/as-on-a-server", test_as_on_a_server);
  g_test_add_func ("/ffmpeg/cannot-start", test_cannot_start);
  g_test_add_func ("/ffmpeg/lv2apply", test_lv2apply);
  return g_test_run ();
}
