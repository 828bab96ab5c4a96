/* The recipes for a live source, for HLS and for a catalogue. */
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

/* Stands in for ssh: notes the worker's name, and runs the job on this machine. Like sshd it sets
 * SHELL, without which GNU parallel runs nothing on a worker. */
#define LOCAL_SSH \
  "#!/bin/sh\n" \
  "echo \"$1\" >> workers\n" \
  "shift\n" \
  "[ \"$1\" != -- ] || shift\n" \
  "SHELL=/bin/bash exec bash -c \"$*\"\n"
#define CATALOGUE "HOME=$PWD PATH=$PWD/bin:$PATH catalogue.sh "

static void
test_live (void)
{
  shell_run ("SOURCE='audiotestsrc is-live=true num-buffers=20 samplesperbuffer=1000'"
             " SINK='wavenc ! filesink location=live.wav' live.sh");

  g_autoptr (Audio) out = ffmpeg_read ("live.wav", NULL);
  g_assert_cmpuint (out->channels, ==, 6);
  g_assert_cmpuint (out->frames, ==, 20000);
  g_assert_cmpfloat (
      measure_power (out->planes[2], out->frames), >, 0.9 * measure_total_power (out));
}

static void
test_live_until_ctrl_c (void)
{
  g_autoptr (Terminal) terminal =
      terminal_start ("env LC_ALL=C SOURCE='audiotestsrc is-live=true' live.sh");

  terminal_expect (terminal, "0:00:[0-9]{2}\\.[1-9]");
  terminal_type (terminal, "\003");
  terminal_expect (terminal, "Got EOS");
  g_assert_cmpint (terminal_wait (terminal), ==, 0);
}

static void
test_hls (void)
{
  shell_run ("cp surround.wav '\"a\" ! %%d.wav' && hls.sh '\"a\" ! %%d.wav' '100%%s \"live\"' 1"
             " && mv 100* hls");
  g_assert_cmpfloat (shell_number ("grep -c '^segment.*ts$' hls/playlist.m3u8"), >=, 3);
  assert_prints ("#EXT-X-ENDLIST", "tail -1 hls/playlist.m3u8");
  assert_tones_in_place ("hls/playlist.m3u8", "5.1");

  /* AAC adds up to two packets. */
  g_autoptr (Audio) out = ffmpeg_read ("hls/playlist.m3u8", NULL);
  g_assert_cmpuint (out->frames - 3 * 48000, <=, 2048);
  assert_fails (1, "has a playlist already", "hls.sh mono.wav hls");
}

static void
test_hls_of_bad_input (void)
{
  static const char *const cases[][2] = {
    { "missing.wav", "missing.wav: No such file" },
    { "empty.wav", "empty.wav: is empty" },
    { "text.wav", "text.wav: has no audio" },
    { "mute.mkv", "mute.mkv: has no audio" },
    { "cut.wav", "cut.wav: is cut short" },
  };

  shell_run (
      "mkdir tmp && touch empty.wav && seq 1000 > text.wav && head -c 9999 mono.wav > cut.wav");
  shell_run (FFMPEG_COMMAND " -i movie.mkv -an -c copy mute.mkv");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_fails (1, cases[i][1], "TMPDIR=$PWD/tmp hls.sh %s none", cases[i][0]);

  shell_run ("mkdir failing && ln -s /bin/false failing/gst-launch-1.0");
  assert_fails (1, "mono.wav could not be encoded",
      "TMPDIR=$PWD/tmp PATH=$PWD/failing:$PATH hls.sh mono.wav none");
  assert_prints ("", "test ! -e none && ls -A tmp");
}

static void
test_hls_of_a_film (void)
{
  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy movie.mp4 && hls.sh movie.mp4 film");

  g_autoptr (Audio) out = ffmpeg_read ("film/playlist.m3u8", NULL);
  g_assert_cmpuint (out->channels, ==, 6);
  g_assert_cmpuint (out->frames, >=, 3 * 48000);
}

static void
test_catalogue_resumes (void)
{
  shell_run ("mkdir -p 'music/A & B' && cp mono.wav 'music/A & B/it'\\''s {1} $x.wav'"
             " && cp stereo.wav music/two.WAV && touch music/cover.jpg music/broken.wav");
  assert_fails (1, "broken.wav: is empty", CATALOGUE "music music/out --sshlogin 2/:");
  assert_prints ("A & B/it's {1} $x.flac\ntwo.flac",
      "find music/out -name '*.flac' -printf '%%P\\n' | LC_ALL=C sort");

  shell_run (
      "echo done > music/out/two.flac; cp mono.wav music/broken.wav; cp mono.wav music/a.wav");
  assert_fails (0, "cover.jpg: is empty", CATALOGUE "music music/out --sshlogin 2/:");
  assert_prints ("done", "cat music/out/two.flac");
  shell_run ("cmp music/out/{a,broken}.flac");

  shell_run ("cp mono.wav music/a.dat");
  assert_fails (2, "a.wav would both become", CATALOGUE "music music/out");
  shell_run ("rm -r music/out && FORMAT= " CATALOGUE "music/ own && cmp own/a.{dat,wav}");
}

static void
test_catalogue_on_two_workers (void)
{
  shell_run ("mkdir many && for n in 1 2 3 4; do cp mono.wav \"many/no. '$n'.wav\"; done");
  shell_run ("FORMAT=wav OPTIONS='--layout quad' " CATALOGUE
             "many spread --ssh $PWD/bin/ssh --sshlogin 1/first,1/second");
  assert_prints ("first\nsecond", "tail -n +2 spread/jobs.log | cut -f 2 | sort -u");
  assert_prints ("first\nsecond", "sort -u workers");
  shell_run ("soundstage convert --layout quad mono.wav quad.wav"
             " && for n in 1 2 3 4; do cmp quad.wav \"spread/no. '$n'.wav\" || exit; done");
}

/* Such a worker succeeds, but its output stays on its own disk. */
static void
test_catalogue_on_a_worker_without_the_folder (void)
{
  shell_run ("mkdir few apart && cp mono.wav few && ln -s /bin/true apart/soundstage");
  assert_fails (1, "lost/mono.flac",
      CATALOGUE
      "few lost --ssh \"env PATH=$PWD/apart:/usr/bin:/bin $PWD/bin/ssh\" --sshlogin 1/far");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (3);
  g_assert_true (g_file_set_contents ("ssh", LOCAL_SSH, -1, NULL));
  shell_run ("install -D ssh bin/ssh");
  g_test_add_func ("/scripts/live", test_live);
  g_test_add_func ("/scripts/live-until-ctrl-c", test_live_until_ctrl_c);
  g_test_add_func ("/scripts/hls", test_hls);
  g_test_add_func ("/scripts/hls-of-bad-input", test_hls_of_bad_input);
  g_test_add_func ("/scripts/hls-of-a-film", test_hls_of_a_film);
  g_test_add_func ("/scripts/catalogue-resumes", test_catalogue_resumes);
  g_test_add_func ("/scripts/catalogue-on-two-workers", test_catalogue_on_two_workers);
  g_test_add_func ("/scripts/catalogue-on-a-worker-without-the-folder",
      test_catalogue_on_a_worker_without_the_folder);
  return g_test_run ();
}
