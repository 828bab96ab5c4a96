/* The shipped sinks on a PipeWire of the test's own, with stock clients and a null sink for the
 * speakers. */
#include <string.h>

#include "tests/hosts/sound-server.h"
#include "tests/hosts/tones.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/shell.h"

#define MAP_STEREO "front-left,front-right"
#define RECORD "pw-record --format f32 --rate 48000"
#define PAUSE_US (3 * G_TIME_SPAN_SECOND)
#define LEVEL_TOLERANCE_DB 1.5

enum {
  SURROUND_S = 2,
  CYCLE_FRAMES = 1024,
  STEREO_S = 6,  /* the upmix is there by half time */
  MOST_TAKES = 4 /* for a busy machine */
};

typedef struct {
  const char *name, *map, *filter;
} Sink;

static const Sink sinks[] = {
  { "5.1", MAP_5_1, "layout=5.1" },
  { "7.1", MAP_5_1 ",side-left,side-right", "layout=7.1" },
  { "headphones", MAP_STEREO, "layout=headphones" },
  { "night", MAP_STEREO, "layout=stereo level=true" },
  { "5.1-low-latency", MAP_5_1, "layout=5.1 detect-mono=false voice-anchor=false" },
  { "7.1-low-latency", MAP_5_1 ",side-left,side-right",
      "layout=7.1 detect-mono=false voice-anchor=false" },
  { "headphones-low-latency", MAP_STEREO,
      "layout=headphones detect-mono=false voice-anchor=false" },
};

/* As the files tell a user to, but with the plugin where it was built. */
static SoundServer *
log_in (const Sink *sink, const char *plugin, gboolean stops_upmix)
{
  g_autofree char *copying = g_strdup_printf (
      "mkdir -p home/.config/pipewire && cd home/.config/pipewire && mkdir pipewire.conf.d"
      " && sed 's/plugin = .*/plugin = %s/' \"$LADSPA_PATH/pipewire/soundstage-%s.conf\""
      " > pipewire.conf.d/soundstage.conf && for folder in %s; do mkdir $folder.conf.d"
      " && cp \"$G_TEST_SRCDIR/../dsp/hosts/pipewire/no-upmix.conf\" $folder.conf.d; done",
      plugin, sink->name, stops_upmix ? "client client-rt pipewire-pulse" : "");
  SoundServer *server = sound_server_start_after (PIPEWIRE, copying);

  sound_server_add_sink ("speakers", sink->map);
  return server;
}

static void
choose (const Sink *sink)
{
  wait_until (
      "pactl set-default-sink soundstage-%s && [ $(pactl get-default-sink) = soundstage-%s ]"
      " && pw-link -l | grep -A1 '^speakers:playback_FL' | grep -q soundstage",
      sink->name, sink->name);
}

static void
add_tones (Audio *in, size_t start, unsigned channels, size_t frames)
{
  g_autoptr (Audio) tones = tones_new (channels, frames);

  for (unsigned c = 0; c < channels; c++)
    memcpy (in->planes[c] + start, tones->planes[c], frames * sizeof (float));
}

/* What autoupmix makes of the tones in 7.1, but for their last tenth. */
static Audio *
expect (const Sink *sink, unsigned channels, size_t frames, gboolean after_surround)
{
  size_t start = after_surround ? (size_t) (SURROUND_S + 4) * SERVER_RATE_HZ : 0;
  g_autoptr (Audio) in = audio_new (SERVER_RATE_HZ, 8, start + frames);
  g_autofree char *filter = g_strconcat ("autoupmix fill=true ", sink->filter, NULL);

  if (after_surround)
    add_tones (in, 0, 6, (size_t) SURROUND_S * SERVER_RATE_HZ);
  add_tones (in, start, channels, frames);
  g_autoptr (Audio) rendered = render (filter, NULL, in);
  return audio_slice (rendered, start, frames * 9 / 10);
}

/* For g_free(), or NULL. The level may depend on the programme before, since the leveller remembers
 * it, but the placement must not. */
static char *
find_fault (const Sink *sink, const Audio *heard, unsigned channels, size_t frames)
{
  g_autoptr (Audio) fresh = expect (sink, channels, frames, FALSE);
  g_autoptr (Audio) in_turn = expect (sink, channels, frames, channels == 2);

  if (heard->frames < fresh->frames)
    return g_strdup_printf ("only %zu of %zu frames came", heard->frames, frames);

  g_autoptr (Audio) got = audio_slice (heard, 0, fresh->frames);
  double change_db = decibels (measure_total_power (got) / measure_total_power (in_turn));
  if (fabs (change_db) > LEVEL_TOLERANCE_DB)
    return g_strdup_printf ("it is %+.1f dB off", change_db);
  return tones_compare (got, fresh, channels);
}

static Audio *
play (const Sink *sink, const char *player, unsigned channels)
{
  g_autoptr (Recorder) recorder = recorder_start ("speakers", sink->map);

  shell_run ("%s %u.wav", player, channels);
  return recorder_take_all (recorder);
}

/* For g_free(): the fault, or NULL. One more recorder keeps the sink running throughout, so only
 * the pause can end the first programme. */
static char *
play_surround_then_stereo (const Sink *sink, const char *player)
{
  G_GNUC_UNUSED g_autoptr (Daemon) awake = daemon_start ("parec -d speakers.monitor > /dev/null");

  g_autoptr (Audio) surround = play (sink, player, 6);
  g_usleep (PAUSE_US);
  g_autoptr (Audio) stereo = play (sink, player, 2);
  char *fault = find_fault (sink, surround, 6, (size_t) SURROUND_S * SERVER_RATE_HZ);
  return fault ? fault : find_fault (sink, stereo, 2, (size_t) STEREO_S * SERVER_RATE_HZ);
}

static void
assert_plays (const Sink *sink, const char *player)
{
  G_GNUC_UNUSED g_autoptr (SoundServer) server = log_in (sink, "soundstage", TRUE);

  choose (sink);
  for (int take = 1; take <= MOST_TAKES; take++) {
    g_autofree char *fault = play_surround_then_stereo (sink, player);

    if (!fault)
      return;
    g_test_message ("take %d: %s", take, fault);
    g_usleep (PAUSE_US);
  }
  g_test_fail_printf ("no take from %s came out right", player);
}

static void
test_pulse_clients (gconstpointer sink)
{
  assert_plays (sink, "paplay");
}

static void
test_native_clients (void)
{
  assert_plays (sinks, "pw-play");
}

/* As on a desktop: with nobody else awake, the sink stops between two programs, and starts afresh.
 */
static void
test_no_pause_is_needed (void)
{
  const size_t frames = (size_t) STEREO_S * SERVER_RATE_HZ;
  G_GNUC_UNUSED g_autoptr (SoundServer) server = log_in (sinks, "soundstage", TRUE);
  g_autofree char *fault = NULL;

  choose (sinks);
  for (int take = 0; take == 0 || (fault && take < MOST_TAKES); take++) {
    Daemon *recorder = daemon_start (RECORD " -P '{ node.passive=true stream.capture.sink=true }'"
                                            " --target speakers --channels 6"
                                            " --channel-map FL,FR,FC,LFE,RL,RR heard.wav");

    wait_until ("pw-link -l | grep -q '^speakers:monitor_RR'");
    shell_run ("paplay 6.wav && sleep 0.3 && paplay 2.wav");
    daemon_stop (recorder);
    g_autoptr (Audio) both = ffmpeg_read ("heard.wav", NULL);
    g_autoptr (Audio) heard = audio_slice (both, both->frames - frames, frames);
    g_free (fault);
    fault = find_fault (sinks, heard, 2, frames);
  }
  g_assert_cmpstr (fault, ==, NULL);
}

static void
test_upmix_must_be_stopped (void)
{
  g_autoptr (Outcome) is_old = shell_try (
      "{ pipewire --version | grep -oP 'Linked with \\S+ \\K.*'; echo 0.3.67; } | sort -VC");

  if (is_old->status != 0) {
    g_test_skip ("this PipeWire does not upmix by itself");
    return;
  }
  G_GNUC_UNUSED g_autoptr (SoundServer) server = log_in (sinks, "soundstage", FALSE);
  choose (sinks);
  g_autoptr (Audio) heard = play (sinks, "paplay", 2);
  /* Soundstage's own upmix would not have begun. */
  g_autoptr (Audio) opening = audio_slice (heard, 0, SERVER_RATE_HZ);
  g_assert_cmpfloat (measure_share (opening, 4), >, 0.01);
}

static size_t
first_sound (const Audio *audio, unsigned channel)
{
  size_t frame = 0;

  while (frame < audio->frames && fabsf (audio->planes[channel][frame]) < 0.01f)
    frame++;
  return frame;
}

/* One recorder hears what goes into the sink and what reaches the speakers. PipeWire 0.3.65 adds
 * one cycle of the graph. */
static void
test_delay (gconstpointer data)
{
  const Sink *sink = data;
  G_GNUC_UNUSED g_autoptr (SoundServer) server = log_in (sink, "soundstage", TRUE);
  g_autofree char *filter = g_strconcat ("autoupmix fill=true ", sink->filter, NULL);
  gssize expected = (gssize) gst_util_uint64_scale_round (
      element_latency (filter, SERVER_RATE_HZ, 8), SERVER_RATE_HZ, GST_SECOND);
  gboolean is_right = FALSE;

  choose (sink);
  shell_run ("pw-metadata -n settings 0 clock.force-quantum %d", CYCLE_FRAMES);
  for (int take = 0; !is_right && take < MOST_TAKES; take++) {
    Daemon *recorder = daemon_start (RECORD " -P '{ node.name=both }' --target 0 both.wav");

    wait_until ("pw-link soundstage-%s:monitor_FL both:input_FL", sink->name);
    wait_until ("pw-link speakers:monitor_FL both:input_FR");
    shell_run ("sleep 1 && paplay 6.wav");
    daemon_stop (recorder);
    g_autoptr (Audio) both = ffmpeg_read ("both.wav", NULL);
    gssize delay = (gssize) first_sound (both, 1) - (gssize) first_sound (both, 0);
    is_right = delay == expected || delay == expected + CYCLE_FRAMES;
    g_test_message ("%zd frames, of which the plugin has %zd", delay, expected);
  }
  g_assert_true (is_right);
}

static void
test_plugin_removed (void)
{
  G_GNUC_UNUSED g_autoptr (SoundServer) server = log_in (sinks, "removed", TRUE);

  assert_prints ("speakers", "pactl list short sinks | cut -f2");
}

int
main (int argc, char **argv)
{
  hosts_isolate ();
  rig_init_tests (&argc, &argv);
  g_autoptr (Audio) stereo = tones_new (2, (size_t) STEREO_S * SERVER_RATE_HZ);
  g_autoptr (Audio) surround = tones_new (6, (size_t) SURROUND_S * SERVER_RATE_HZ);
  ffmpeg_write (stereo, "2.wav");
  ffmpeg_write (surround, "6.wav");

  for (size_t i = 0; i < G_N_ELEMENTS (sinks); i++) {
    g_autofree char *path = g_strconcat ("/pipewire/surround-then-stereo/", sinks[i].name, NULL);
    g_test_add_data_func (path, &sinks[i], test_pulse_clients);
  }
  g_test_add_func ("/pipewire/surround-then-stereo/native", test_native_clients);
  g_test_add_func ("/pipewire/no-pause-is-needed", test_no_pause_is_needed);
  g_test_add_func ("/pipewire/upmix-must-be-stopped", test_upmix_must_be_stopped);
  g_test_add_data_func ("/pipewire/delay/5.1", &sinks[0], test_delay);
  g_test_add_data_func ("/pipewire/delay/5.1-low-latency", &sinks[4], test_delay);
  g_test_add_func ("/pipewire/plugin-removed", test_plugin_removed);
  return g_test_run ();
}
