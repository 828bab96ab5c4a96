/* Real players into a real 5.1 sink, each set up with the very line that docs/recipes.md gives. */
#include "tests/hosts/sound-server.h"
#include "tests/hosts/tones.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/shell.h"

/* The line that starts so, for g_free(). */
static char *
recipe (const char *start)
{
  g_autofree char *page = g_test_build_filename (G_TEST_DIST, "..", "docs", "recipes.md", NULL);
  g_autofree char *quoted = g_shell_quote (page);

  return shell_text ("grep -m1 '^%s' %s", start, quoted);
}

static void
write_setting (const char *path, const char *section, const char *key)
{
  g_autofree char *line = recipe (key);
  g_autofree char *text = g_strdup_printf ("[%s]\n%s\n", section, line);

  shell_run ("mkdir -p $(dirname %s)", path);
  g_assert_true (g_file_set_contents (path, text, -1, NULL));
}

static void
assert_plays_upmixed (const char *command)
{
  sound_server_add_sink ("speakers", MAP_5_1);
  g_autoptr (Recorder) recorder = recorder_start ("speakers", MAP_5_1);
  G_GNUC_UNUSED g_autoptr (Daemon) player = daemon_start ("%s", command);
  g_autoptr (Audio) heard = recorder_take_sound (recorder, 2 * (size_t) SERVER_RATE_HZ);

  assert_tones_upmixed (heard, "autoupmix layout=5.1", NULL);
}

static void
test_gst_play (void)
{
  G_GNUC_UNUSED g_autoptr (SoundServer) server = sound_server_start (PULSEAUDIO);
  g_autofree char *command = recipe ("gst-play-1.0 ");

  assert_plays_upmixed (command);
}

/* It takes up a saved state, so it needs no client and no port. */
static void
test_mopidy (void)
{
  static const char state[] =
      "{'version': '3', 'state': {'__model__': 'CoreState',"
      " 'playback': {'__model__': 'PlaybackState', 'tlid': 1, 'state': 'playing'},"
      " 'tracklist': {'__model__': 'TracklistState', 'repeat': false, 'consume': false,"
      " 'random': false, 'single': false, 'next_tlid': 2, 'tl_tracks': [{'__model__':"
      " 'TlTrack', 'tlid': 1, 'track': {'__model__': 'Track', 'uri': 'file://$PWD/song.flac'}}]}}}";
  G_GNUC_UNUSED g_autoptr (SoundServer) server = sound_server_start (PULSEAUDIO);

  write_setting ("home/mopidy.conf", "audio", "output = ");
  shell_run (
      "mkdir -p home/core && echo \"%s\" | tr \\' '\"' | gzip > home/core/state.json.gz", state);
  assert_plays_upmixed ("mopidy --quiet --config home/mopidy.conf -o http/enabled=false"
                        " -o core/restore_state=true -o core/data_dir=$PWD/home");
}

static void
test_quod_libet (void)
{
  G_GNUC_UNUSED g_autoptr (SoundServer) server = sound_server_start (PULSEAUDIO);
  G_GNUC_UNUSED g_autoptr (Daemon) screen =
      daemon_start ("Xvfb -displayfd 1 -nolisten tcp > display");

  write_setting ("home/.config/quodlibet/config", "player", "gst_pipeline = ");
  wait_until ("test -s display");
  assert_plays_upmixed ("env DISPLAY=:$(< display) quodlibet --run --play-file song.flac");
}

int
main (int argc, char **argv)
{
  hosts_isolate ();
  rig_init_tests (&argc, &argv);
  g_autoptr (Audio) song = tones_new (2, 20 * (size_t) SERVER_RATE_HZ);
  ffmpeg_write (song, "song.flac");

  g_test_add_func ("/players/gst-play", test_gst_play);
  g_test_add_func ("/players/mopidy", test_mopidy);
  g_test_add_func ("/players/quod-libet", test_quod_libet);
  return g_test_run ();
}
