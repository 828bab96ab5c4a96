/* examples/system-wide.sh on servers of the test's own, with null sinks for speakers. */
#include "tests/hosts/sound-server.h"
#include "tests/hosts/tones.h"
#include "tests/support/rig.h"
#include "tests/support/shell.h"

#define SINK_NAMES "pactl list short sinks | cut -f2"
/* Whether the one stream that plays is on that sink. */
#define PLAYS_ON \
  "[ \"$(pactl list short sink-inputs | cut -f2)\" =" \
  " $(pactl list short sinks | awk '$2 == \"%s\" { print $1 }') ]"

enum {
  BUFFER_MS = 400, /* for a busy machine */
  MOST_TAKES = 5,
};

typedef struct {
  ServerKind kind;
  const char *sink_map, *ordered_map, *caps;
} Case;

static Terminal *
start_script (const char *arguments)
{
  g_autofree char *command =
      g_strdup_printf ("env BUFFER_MS=%d system-wide.sh %s", BUFFER_MS, arguments);
  return terminal_start (command);
}

static double
read_delay_ms (Terminal *script)
{
  return g_ascii_strtod (terminal_expect (script, "(?<=Delay: )\\d+ ms"), NULL);
}

static double
filter_ms (void)
{
  return element_latency ("autoupmix layout=5.1", SERVER_RATE_HZ, 2) / 1e6;
}

/* A busy machine can break the song on its way in, and a click is rightly steered elsewhere. So one
 * good take is enough. Returns the last take's fault, or NULL. */
static char *
listen_for_upmix (const Case *test)
{
  for (int take = 1;; take++) {
    g_autoptr (Recorder) recorder = recorder_start ("speakers", test->ordered_map);
    g_autoptr (Audio) heard = recorder_take_sound (recorder, 2 * (size_t) SERVER_RATE_HZ);
    g_autofree char *fault = tones_find_misplaced (heard, "autoupmix center-gain=-3", test->caps);

    if (!fault || take == MOST_TAKES)
      return g_steal_pointer (&fault);
    g_test_message ("take %d: %s", take, fault);
  }
}

/* The song is playing already, and goes on playing afterwards. */
static void
test_upmixes (gconstpointer data)
{
  const Case *test = data;
  G_GNUC_UNUSED g_autoptr (SoundServer) server = sound_server_start (test->kind);

  sound_server_add_sink ("speakers", test->sink_map);
  G_GNUC_UNUSED g_autoptr (Daemon) song = daemon_start (
      "bash -c 'exec pacat --format=float32ne --rate=48000 < <(while cat song.raw; do :; done)'");
  wait_until (PLAYS_ON, "speakers");

  g_autoptr (Terminal) script = start_script ("center-gain=-3");
  double delay_ms = read_delay_ms (script);
  /* The server has the last word on the buffer's size. */
  g_assert_cmpfloat (delay_ms, >, filter_ms () + BUFFER_MS / 2.0);
  g_assert_cmpfloat (delay_ms, <, filter_ms () + BUFFER_MS + 100);
  assert_prints ("soundstage", "pactl get-default-sink");
  assert_fails (1, "already", "system-wide.sh speakers");

  /* The upmix stalls for longer than any buffer, and must come back. On PipeWire it often does not
   * (docs/desktop.md). */
  if (test->kind == PULSEAUDIO)
    shell_run ("upmix=$(pactl list source-outputs | grep -oP 'process.id = \"\\K\\d+')"
               " && kill -STOP $upmix && sleep 2 && kill -CONT $upmix && sleep 1");
  g_autofree char *fault = listen_for_upmix (test);
  g_assert_cmpstr (fault, ==, NULL);

  terminal_type (script, "\003");
  g_assert_cmpint (terminal_wait (script), ==, 0);
  wait_until ("[ \"$(" SINK_NAMES ")\" = speakers ] && [ $(pactl get-default-sink) = speakers ]");
  wait_until (PLAYS_ON, "speakers");
}

static void
test_failures (void)
{
  assert_fails (1, "no PulseAudio or PipeWire server", "system-wide.sh");

  G_GNUC_UNUSED g_autoptr (SoundServer) server = sound_server_start (PULSEAUDIO);
  sound_server_add_sink ("desk", "aux0,aux1");
  assert_fails (1, "'aux0', which is no speaker", "system-wide.sh");
  sound_server_add_sink ("speakers", MAP_5_1);
  assert_fails (1, "no sink 'attic'", "system-wide.sh attic");
  assert_fails (1, "'!' is not PROPERTY=VALUE", "system-wide.sh speakers ! fakesink");
  assert_fails (1, "BUFFER_MS", "BUFFER_MS=soon system-wide.sh");
  assert_fails (1, "no property \"colour\"", "system-wide.sh colour=red");
  assert_prints ("desk\nspeakers", SINK_NAMES);
  assert_prints ("speakers", "pactl get-default-sink");

  g_autoptr (Terminal) script =
      start_script ("@preset=low-latency detect-mono=true engine=spectral");
  /* The property has overruled the preset. */
  g_assert_cmpfloat (read_delay_ms (script), >, filter_ms () + BUFFER_MS * 0.85);
  shell_run ("pactl unload-module $(pactl list short modules | grep =speakers | cut -f1)");
  terminal_expect (script, "speakers has gone");
  g_assert_cmpint (terminal_wait (script), ==, 1);
  assert_prints ("desk", SINK_NAMES);
}

static void
test_blames_only_the_cause (void)
{
  G_GNUC_UNUSED g_autoptr (SoundServer) server = sound_server_start (PULSEAUDIO);

  sound_server_add_sink ("phones", "front-left,front-right");
  /* What the script says as it cleans up is a matter of timing. */
  for (int run = 0; run < 10; run++) {
    g_autoptr (Outcome) outcome = shell_try ("system-wide.sh layout=headphones hrtf=absent.sofa");

    g_assert_cmpint (outcome->status, ==, 1);
    assert_contains (outcome->errors, "absent.sofa: No such file");
    g_assert_null (strstr (outcome->errors, "has gone"));
    assert_prints ("phones", SINK_NAMES);
  }
}

/* The pipeline fails too, and may be the first to say so. */
static void
test_server_ends (void)
{
  g_autoptr (SoundServer) server = sound_server_start (PULSEAUDIO);

  sound_server_add_sink ("speakers", MAP_5_1);
  g_autoptr (Terminal) script = start_script ("");
  read_delay_ms (script);
  g_clear_pointer (&server, sound_server_stop);
  terminal_expect (script, "has gone|ERROR: from element \\S+Pulse");
  g_assert_cmpint (terminal_wait (script), ==, 1);
}

int
main (int argc, char **argv)
{
  /* The sinks have ALSA's order of speakers, which is not GStreamer's. */
  static const Case pulseaudio = { PULSEAUDIO,
    "front-left,front-right,rear-left,rear-right,front-center,lfe,side-left,side-right",
    MAP_5_1 ",side-left,side-right", "audio/x-raw,channels=8" };
  static const Case pipewire = { PIPEWIRE,
    "front-left,front-right,rear-left,rear-right,front-center,lfe", MAP_5_1,
    "audio/x-raw,channels=6" };

  hosts_isolate ();
  rig_init_tests (&argc, &argv);
  /* Every tone has whole cycles in a second, so this loops. */
  g_autoptr (Audio) song = tones_new (2, SERVER_RATE_HZ);
  g_autofree float *samples = audio_interleave (song);
  g_assert_true (g_file_set_contents (
      "song.raw", (char *) samples, (gssize) (2 * song->frames * sizeof (float)), NULL));

  g_test_add_data_func ("/system-wide/pulseaudio", &pulseaudio, test_upmixes);
  g_test_add_data_func ("/system-wide/pipewire", &pipewire, test_upmixes);
  g_test_add_func ("/system-wide/failures", test_failures);
  g_test_add_func ("/system-wide/blames-only-the-cause", test_blames_only_the_cause);
  g_test_add_func ("/system-wide/server-ends", test_server_ends);
  return g_test_run ();
}
