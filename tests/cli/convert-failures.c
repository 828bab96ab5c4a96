/* Whatever goes wrong, convert names the file and the cause, and leaves what was there. */
#include <signal.h>
#include <unistd.h>

#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

enum {
  USAGE = 2,
  BAD_INPUT,
  BAD_OUTPUT,
  NO_PLUGIN,
};

static void
set_old_output (const char *name)
{
  shell_run ("rm -rf out && mkdir out && echo precious > out/%s", name);
}

/* The folder has the old file, and nothing else. */
static void
assert_old_output (const char *name)
{
  assert_prints (name, "ls -A out");
  assert_prints ("precious", "cat out/%s", name);
}

static void
check_input_fails (const char *prefix, const char *path, int status, const char *cause)
{
  g_autofree char *message = g_strdup_printf ("soundstage: %s: %s", path, cause);

  set_old_output ("old.wav");
  assert_fails (status, message, "%s soundstage convert --force %s out/old.wav", prefix, path);
  assert_old_output ("old.wav");
}

static void
test_unsuitable_input (void)
{
  static const char *const cases[][2] = {
    { "missing.wav", "No such file" },
    { "empty.wav", "is empty" },
    { "folder.wav", "is a folder" },
    { "pipe.wav", "is not a regular file" },
    { "text.wav", "has no audio" },
    { "zeros.wav", "has no audio" },
    { "picture.png", "has no audio" },
    { "silent-film.mkv", "has no audio" },
    { "no-frames.wav", "has no audio" },
  };

  shell_run ("touch empty.wav && mkdir folder.wav && mkfifo pipe.wav && seq 1000 > text.wav"
             " && head -c 9999 /dev/zero > zeros.wav");
  shell_run (FFMPEG_COMMAND " -i movie.mkv -frames 1 picture.png -an -c copy silent-film.mkv"
                            " -af atrim=end_sample=0 no-frames.wav");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    check_input_fails ("", cases[i][0], BAD_INPUT, cases[i][1]);
}

static void
test_unreadable_input (void)
{
  /* Root can read anything, unless it gives that right up. */
  const char *as_a_user = geteuid () == 0
      ? "setpriv --bounding-set=-dac_override,-dac_read_search --inh-caps=-all"
      : "";

  shell_run ("cp mono.wav locked.wav && chmod 0 locked.wav");
  check_input_fails (as_a_user, "locked.wav", BAD_INPUT, "Permission denied");
}

static void
test_cut_input (void)
{
  static const char *const extensions[] = { "wav", "aiff", "flac", "ogg", "opus", "mp3", "m4a",
    "mka", "avi" };

  for (size_t i = 0; i < G_N_ELEMENTS (extensions); i++) {
    g_autofree char *whole = g_strconcat ("whole.", extensions[i], NULL);
    g_autofree char *cut = g_strconcat ("cut.", extensions[i], NULL);

    shell_run (FFMPEG_COMMAND " -i stereo.wav %s", whole);
    shell_run ("soundstage convert -f %s whole-out.wav", whole);
    shell_run ("head -c $(($(stat -c %%s %s) * 3 / 4)) %s > %s", whole, whole, cut);
    check_input_fails ("", cut, BAD_INPUT, "is cut short");
  }

  shell_run ("soundstage convert --allow-cut cut.flac rescued.wav");
  g_autoptr (Audio) rescued = ffmpeg_read ("rescued.wav", NULL);
  g_assert_cmpuint (rescued->frames, >, rescued->rate_hz);
}

/* A program that writes to a pipe cannot go back to state the length. */
static void
test_unstated_length (void)
{
  static const char *const formats[] = { "wav", "flac", "matroska", "mp3" };

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++)
    shell_run (FFMPEG_COMMAND " -i stereo.wav -f %s - | cat > piped"
                              " && soundstage convert -f piped piped.wav",
        formats[i]);
}

static void
test_missing_plugins (void)
{
  const char *few_plugins = "GST_PLUGIN_SYSTEM_PATH=$PWD/few GST_REGISTRY=$PWD/few.bin";

  shell_run ("mkdir few && ln -s $(pkg-config --variable=pluginsdir gstreamer-1.0)/libgst"
             "{coreelements,typefindfunctions,playback,app,audioconvert,audioresample,wavparse,"
             "wavenc,ogg}.so few");
  shell_run (FFMPEG_COMMAND " -i mono.wav vorbis.ogg");
  check_input_fails (few_plugins, "vorbis.ogg", NO_PLUGIN, "GStreamer has no decoder for it");
  check_input_fails (few_plugins, "movie.mkv", NO_PLUGIN, "GStreamer has no decoder for it");

  set_old_output ("old.flac");
  assert_fails (NO_PLUGIN, "out/old.flac: GStreamer lacks the element 'flacenc'",
      "%s soundstage convert -f mono.wav out/old.flac", few_plugins);
  assert_old_output ("old.flac");
}

static void
test_missing_model (void)
{
  set_old_output ("old.wav");
  assert_fails (BAD_INPUT, "my \"model\".gguf",
      "soundstage convert -f -s 'psdecode.model=my \"model\".gguf' mono.wav out/old.wav");
  assert_old_output ("old.wav");
}

static void
test_full_disk (void)
{
  static const char *const names[] = { "old.wav", "old.flac", "old.opus", "old.mkv", "old.mp4" };

  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree char *message = g_strdup_printf ("out/%s: File too large", names[i]);

    set_old_output (names[i]);
    assert_fails (BAD_OUTPUT, message,
        "ulimit -f 16; ORC_CODE=backup soundstage convert -f movie.mkv out/%s", names[i]);
    assert_old_output (names[i]);
  }
}

static void
test_replacing (void)
{
  set_old_output ("old.wav");
  assert_fails (BAD_OUTPUT, "out/old.wav: exists; --force replaces it",
      "soundstage convert mono.wav out/old.wav");
  assert_old_output ("old.wav");
  shell_run ("soundstage convert --force mono.wav out/old.wav");
  assert_prints ("old.wav RIFF", "echo $(ls -A out) $(head -c 4 out/old.wav)");

  shell_run ("cp mono.wav own.wav && ln own.wav hard.wav && ln -s own.wav soft.wav");
  assert_fails (BAD_OUTPUT, "is the input", "soundstage convert -f own.wav ./own.wav");
  assert_fails (BAD_OUTPUT, "is the input", "soundstage convert -f own.wav hard.wav");
  assert_fails (BAD_OUTPUT, "is the input", "soundstage convert -f soft.wav own.wav");
  shell_run ("cmp mono.wav own.wav");
}

static void
test_unsuitable_output (void)
{
  assert_fails (BAD_OUTPUT, "no/such.wav: No such file", "soundstage convert mono.wav no/such.wav");
  assert_fails (USAGE, "out.txt: the name must end in", "soundstage convert mono.wav out.txt");
  assert_fails (USAGE, "expected IN OUT", "soundstage convert mono.wav");
}

static void
test_progress_and_ctrl_c (void)
{
  /* Three hours of silence that take no room. */
  shell_run (FFMPEG_COMMAND " -i mono.wav -f wav - | cat > long.wav && truncate -s 1G long.wav");
  set_old_output ("old.flac");

  g_autoptr (Terminal) terminal = terminal_start ("soundstage convert -f long.wav out/old.flac");
  terminal_expect (terminal, "\rConverting \\[ +\\] +0 %");
  terminal_expect (terminal, "\rConverting \\[[# ]+\\] +[1-9][0-9]? %");
  terminal_type (terminal, "\003");
  terminal_expect (terminal, "out/old.flac: interrupted");
  g_assert_cmpint (terminal_wait (terminal), ==, 128 + SIGINT);
  assert_old_output ("old.flac");
}

static void
test_quiet_without_a_terminal (void)
{
  assert_prints ("", "soundstage convert mono.wav quiet.wav 2>&1");
}

static void
test_odd_names (void)
{
  static const char *const names[] = { "two  words", "it's \"so\"", "a ! fakesink", "100%d %s%20",
    "東京 Москва القاهرة", "-f", "back\\slash $HOME *?#", "line\nbreak", "latin-1 \xe9" };

  shell_run ("soundstage convert mono.wav plain.wav");
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree char *quoted = g_shell_quote (names[i]);

    shell_run ("name=%s; cp -- mono.wav \"$name\" && for LC_ALL in C C.UTF-8; do export LC_ALL;"
               " soundstage convert -f -- \"$name\" \"$name.wav\" && cmp -- plain.wav \"$name.wav\""
               " || exit; done",
        quoted);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (2);
  g_test_add_func ("/convert/unsuitable-input", test_unsuitable_input);
  g_test_add_func ("/convert/unreadable-input", test_unreadable_input);
  g_test_add_func ("/convert/cut-input", test_cut_input);
  g_test_add_func ("/convert/unstated-length", test_unstated_length);
  g_test_add_func ("/convert/missing-plugins", test_missing_plugins);
  g_test_add_func ("/convert/missing-model", test_missing_model);
  g_test_add_func ("/convert/full-disk", test_full_disk);
  g_test_add_func ("/convert/replacing", test_replacing);
  g_test_add_func ("/convert/unsuitable-output", test_unsuitable_output);
  g_test_add_func ("/convert/progress-and-ctrl-c", test_progress_and_ctrl_c);
  g_test_add_func ("/convert/quiet-without-a-terminal", test_quiet_without_a_terminal);
  g_test_add_func ("/convert/odd-names", test_odd_names);
  return g_test_run ();
}
