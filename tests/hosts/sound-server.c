#include "tests/hosts/sound-server.h"

#include <string.h>
#include <sys/prctl.h>

#include "tests/support/scratch.h"
#include "tests/support/shell.h"

/* Only a program that hangs takes this long. */
#define PATIENCE_US (120 * G_TIME_SPAN_SECOND)
#define POLL_US (200 * G_TIME_SPAN_MILLISECOND)

struct SoundServer {
  Daemon *daemons[3];
};

struct Recorder {
  Daemon *daemon;
  char *path;
  unsigned channels;
};

static void
set_scratch_variable (const char *variable, const char *prefix, const char *name)
{
  g_autofree char *path = scratch_path (name);
  g_autofree char *value = g_strconcat (prefix, path, NULL);

  g_setenv (variable, value, TRUE);
}

void
hosts_isolate (void)
{
  static const char *const unwanted[] = { "DISPLAY", "WAYLAND_DISPLAY", "XDG_CONFIG_HOME",
    "XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "PULSE_SINK", "PULSE_SOURCE",
    "PULSE_RUNTIME_PATH", "PULSE_STATE_PATH", "PIPEWIRE_REMOTE", "PIPEWIRE_RUNTIME_DIR" };

  shell_enter_scratch ();
  for (size_t i = 0; i < G_N_ELEMENTS (unwanted); i++)
    g_unsetenv (unwanted[i]);
  set_scratch_variable ("HOME", "", "home");
  set_scratch_variable ("XDG_RUNTIME_DIR", "", "run");
  set_scratch_variable ("PULSE_SERVER", "unix:", "run/pulse/native");
  set_scratch_variable ("DBUS_SESSION_BUS_ADDRESS", "unix:path=", "no-bus");
  set_scratch_variable ("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=", "no-bus");
}

static void
end_with_parent (gpointer unused)
{
  prctl (PR_SET_PDEATHSIG, SIGTERM);
}

Daemon *
daemon_start (const char *format, ...)
{
  g_autoptr (GSubprocessLauncher) launcher = g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_NONE);
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *command = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  /* Standard output is the test's report. `timeout` kills what outlives a SIGTERM. */
  g_autofree char *line = g_strconcat ("exec >&2; exec timeout --kill-after=2 900 ", command, NULL);
  g_subprocess_launcher_set_child_setup (launcher, end_with_parent, NULL, NULL);
  Daemon *daemon = g_subprocess_launcher_spawn (launcher, &error, "bash", "-c", line, NULL);
  g_assert_no_error (error);
  return daemon;
}

void
daemon_stop (Daemon *daemon)
{
  g_subprocess_send_signal (daemon, SIGTERM);
  g_subprocess_wait (daemon, NULL, NULL);
  g_object_unref (daemon);
}

static void
pause_or_give_up (gint64 start_us, const char *what)
{
  if (g_get_monotonic_time () - start_us > PATIENCE_US)
    g_error ("waited in vain for: %s", what);
  g_usleep (POLL_US);
}

void
wait_until (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *command = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  for (gint64 start_us = g_get_monotonic_time ();; pause_or_give_up (start_us, command)) {
    g_autoptr (Outcome) outcome = shell_try ("%s", command);
    if (outcome->status == 0)
      return;
  }
}

/* These files replace WirePlumber's own, which would open the machine's sound cards. */
static void
start_pipewire (SoundServer *server)
{
  shell_run (
      "mkdir -p home/.config/wireplumber/{main,bluetooth}.lua.d && cd home/.config/wireplumber"
      " && touch bluetooth.lua.d/90-enable-all.lua"
      " && echo 'load_module(\"metadata\") device_defaults.enable() stream_defaults.enable()'"
      " > main.lua.d/90-enable-all.lua");
  server->daemons[0] = daemon_start ("pipewire");
  wait_until ("test -S run/pipewire-0");
  server->daemons[1] = daemon_start ("wireplumber");
  server->daemons[2] = daemon_start ("pipewire-pulse");
}

SoundServer *
sound_server_start (ServerKind kind)
{
  return sound_server_start_after (kind, "true");
}

SoundServer *
sound_server_start_after (ServerKind kind, const char *preparation)
{
  SoundServer *server = g_new0 (SoundServer, 1);

  shell_run ("rm -rf home run && mkdir -m 700 home run && %s", preparation);
  if (kind == PIPEWIRE)
    start_pipewire (server);
  else
    server->daemons[0] = daemon_start ("pulseaudio -n --exit-idle-time=-1 --log-level=error"
                                       " --disable-shm -L module-native-protocol-unix");
  wait_until ("pactl info");
  return server;
}

void
sound_server_stop (SoundServer *server)
{
  for (size_t i = G_N_ELEMENTS (server->daemons); i-- > 0;)
    g_clear_pointer (&server->daemons[i], daemon_stop);
  g_free (server);
}

static unsigned
count_speakers (const char *map)
{
  g_auto (GStrv) speakers = g_strsplit (map, ",", -1);
  return g_strv_length (speakers);
}

/* A monitor cannot take back what it has recorded, so the sink must not rewind. */
void
sound_server_add_sink (const char *name, const char *map)
{
  shell_run ("pactl load-module module-null-sink sink_name=%s format=float32le rate=%d channels=%u"
             " channel_map=%s norewinds=1",
      name, SERVER_RATE_HZ, count_speakers (map), map);
  wait_until ("pactl set-default-sink %s && [ $(pactl get-default-sink) = %s ]", name, name);
}

Recorder *
recorder_start (const char *sink, const char *map)
{
  Recorder *recorder = g_new (Recorder, 1);

  recorder->channels = count_speakers (map);
  recorder->path = g_strconcat (sink, ".raw", NULL);
  shell_run ("rm -f %s", recorder->path);
  recorder->daemon = daemon_start ("parec --device=%s.monitor --format=float32ne --rate=%d"
                                   " --channels=%u --channel-map=%s --latency-msec=200 > %s",
      sink, SERVER_RATE_HZ, recorder->channels, map, recorder->path);
  wait_until ("test -s %s", recorder->path);
  return recorder;
}

void
recorder_stop (Recorder *recorder)
{
  daemon_stop (recorder->daemon);
  g_free (recorder->path);
  g_free (recorder);
}

/* Returns the number of whole frames so far. */
static size_t
read_recording (const Recorder *recorder, float **samples)
{
  gsize bytes;

  g_assert_true (g_file_get_contents (recorder->path, (char **) samples, &bytes, NULL));
  return bytes / sizeof (float) / recorder->channels;
}

static gboolean
is_silent (const Recorder *recorder, const float *samples, size_t frame)
{
  for (unsigned c = 0; c < recorder->channels; c++)
    if (samples[frame * recorder->channels + c] != 0)
      return FALSE;
  return TRUE;
}

Audio *
recorder_take_sound (Recorder *recorder, size_t frames)
{
  const unsigned channels = recorder->channels;

  for (gint64 start_us = g_get_monotonic_time ();; pause_or_give_up (start_us, "sound")) {
    g_autofree float *samples = NULL;
    size_t recorded = read_recording (recorder, &samples), kept = 0;

    for (size_t i = 0; i < recorded; i++)
      if (!is_silent (recorder, samples, i))
        memmove (samples + kept++ * channels, samples + i * channels, channels * sizeof (float));
    if (kept >= frames)
      return audio_from_interleaved (SERVER_RATE_HZ, channels, frames, samples);
  }
}

Audio *
recorder_take_all (Recorder *recorder)
{
  for (gint64 start_us = g_get_monotonic_time ();; pause_or_give_up (start_us, "the sound's end")) {
    g_autofree float *samples = NULL;
    size_t recorded = read_recording (recorder, &samples), first = 0, end = recorded;

    while (first < end && is_silent (recorder, samples, first))
      first++;
    while (end > first && is_silent (recorder, samples, end - 1))
      end--;
    if (recorded - end > SERVER_RATE_HZ / 2)
      return audio_from_interleaved (
          SERVER_RATE_HZ, recorder->channels, end - first, samples + first * recorder->channels);
  }
}
