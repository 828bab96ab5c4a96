/* The server on a free loopback port, with FFmpeg as its client. */
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

/* For g_free(): the address that the server prints. */
static char *
start (Terminal **server, const char *quoted_path)
{
  g_autofree char *command = g_strconcat ("rtsp-server --port 0 ", quoted_path, NULL);

  *server = terminal_start (command);
  return g_strdup (terminal_expect (*server, "rtsp://127\\.0\\.0\\.1:[1-9][0-9]*/surround"));
}

static void
stop (Terminal *server)
{
  terminal_type (server, "\003");
  g_assert_cmpint (terminal_wait (server), ==, 0);
  terminal_free (server);
}

#define RECORD FFMPEG_COMMAND " -rtsp_transport tcp -i %s -t 1 "

static void
test_each_speaker_in_its_place (void)
{
  Terminal *server;

  shell_run ("cp surround.wav 'it'\\''s \"5.1\" ! 100%%.wav'");
  g_autofree char *url = start (&server, "it*.wav");

  shell_run (RECORD "first.wav & " RECORD "second.wav && wait $!", url, url);
  assert_tones_in_place ("first.wav", "5.1");
  assert_tones_in_place ("second.wav", "5.1");
  stop (server);
}

/* `speaker` is the channel that must be the loudest, by far. */
static void
check_upmix (const char *path, unsigned speaker)
{
  Terminal *server;
  g_autofree char *url = start (&server, path);

  shell_run (RECORD "heard.wav", url);
  stop (server);

  g_autoptr (Audio) heard = ffmpeg_read ("heard.wav", NULL);
  g_assert_cmpuint (heard->channels, ==, 6);
  g_assert_cmpfloat (
      measure_power (heard->planes[speaker], heard->frames), >, 0.8 * measure_total_power (heard));
}

static void
test_mono (void)
{
  check_upmix ("mono.wav", 2);
}

static void
test_film (void)
{
  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy -af 'highpass=300,pan=stereo|c0=0.02*c0|c1=c1'"
                            " -ar 44100 right.mp4");
  check_upmix ("right.mp4", 1);
}

static void
test_failures (void)
{
  Terminal *server;
  g_autofree char *url = start (&server, "mono.wav");
  int port = (int) g_ascii_strtoll (strrchr (url, ':') + 1, NULL, 10);

  assert_fails (1, "in use", "LC_ALL=C rtsp-server --port %d mono.wav", port);
  stop (server);
  assert_fails (1, "missing.wav: No such file", "LC_ALL=C rtsp-server --port 0 missing.wav");
  assert_fails (1, "a port up to 65535", "rtsp-server --port 65536 mono.wav");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (4);
  g_test_add_func ("/rtsp-server/each-speaker-in-its-place", test_each_speaker_in_its_place);
  g_test_add_func ("/rtsp-server/mono", test_mono);
  g_test_add_func ("/rtsp-server/film", test_film);
  g_test_add_func ("/rtsp-server/failures", test_failures);
  return g_test_run ();
}
