/* Whatever goes wrong, convert names the file and the cause, and leaves what was there. */
#include <gio/gio.h>
#include <signal.h>
#include <string.h>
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

  shell_run (FFMPEG_COMMAND " -i stereo.wav whole.{wav,aiff,flac,ogg,opus,mp3,m4a,mka,avi}");
  for (size_t i = 0; i < G_N_ELEMENTS (extensions); i++) {
    g_autofree char *whole = g_strconcat ("whole.", extensions[i], NULL);
    g_autofree char *cut = g_strconcat ("cut.", extensions[i], NULL);

    shell_run ("soundstage convert -f -l stereo %s whole-out.wav", whole);
    shell_run ("head -c $(($(stat -c %%s %s) * 3 / 4)) %s > %s", whole, whole, cut);
    check_input_fails ("", cut, BAD_INPUT, "is cut short");
  }

  assert_fails (
      BAD_INPUT, "standard input: is cut short", "cat cut.wav | soundstage convert - no.wav");
  for (const char *const *cut = (const char *[]){ "cut.flac", "cut.mka", NULL }; *cut; cut++) {
    shell_run ("soundstage convert -f --allow-cut %s rescued.wav", *cut);
    g_autoptr (Audio) rescued = ffmpeg_read ("rescued.wav", NULL);
    g_assert_cmpuint (rescued->frames, >, rescued->rate_hz);
  }
}

/* A program that writes to a pipe cannot go back to state the length. */
static void
test_unstated_length (void)
{
  enum {
    FRAMES = 2 * 48000,
    /* With no header to state them, LAME's delay and padding fill up whole packets. */
    MP3_DELAY = 1105,
    MP3_PACKET = 1152,
  };
  char *paths[] = { "from-wav.wav", "from-flac.wav", "from-mka.wav", "from-mp3.wav", NULL };

  shell_run (
      FFMPEG_COMMAND " -i stereo.wav -f wav pipe:3 -f flac pipe:4 -c:a flac -f matroska pipe:5"
                     " -f mp3 pipe:6 3> piped.wav 4> piped.flac 5> piped.mka 6> piped.mp3");
  shell_run ("for kind in wav flac mka mp3; do"
             " soundstage convert -l stereo piped.$kind from-$kind.wav || exit; done");

  g_autoptr (GPtrArray) decoded = media_read_all (paths);
  for (unsigned i = 0; paths[i]; i++)
    g_assert_cmpuint (((Audio *) decoded->pdata[i])->frames, ==,
        strstr (paths[i], "mp3") ? ((FRAMES + MP3_DELAY) / MP3_PACKET + 1) * MP3_PACKET : FRAMES);
}

static void
test_pipes (void)
{
  static const char *const formats[] = { "wav", "flac", "mka", "m4a", "opus" };

  /* Its index comes last. */
  shell_run (FFMPEG_COMMAND " -i stereo.wav -c:a alac index-last.m4a");
  shell_run ("soundstage convert index-last.m4a named.wav"
             " && cat index-last.m4a | soundstage convert - from-pipe.wav"
             " && cmp named.wav from-pipe.wav");
  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    shell_run (
        "cat surround.wav | soundstage convert -v --format %s - - | cat > through", formats[i]);
    assert_tones_in_place ("through", "5.1");
  }
  /* Sound comes out while the input goes on. */
  assert_prints ("1000000",
      "{ " FFMPEG_COMMAND " -i mono.wav -f wav -; cat /dev/zero; }"
      " | soundstage convert --format wav - - | head -c 1000000 | wc -c; true");
  assert_fails (USAGE, "standard output needs --format", "soundstage convert mono.wav -");
  assert_fails (BAD_INPUT, "standard input: is empty", "true | soundstage convert - none.wav");
  assert_fails (BAD_OUTPUT, "standard output: No space left",
      "soundstage convert --format flac mono.wav - > /dev/full");
  assert_fails (BAD_OUTPUT, "is the input", "soundstage convert -f - named.wav < named.wav");
}

/* The test's own socket listens where each of these points. */
static void
test_no_network (void)
{
  g_autoptr (GSocket) server =
      g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
  g_autoptr (GSocketAddress) any_port = g_inet_socket_address_new_from_string ("127.0.0.1", 0);

  g_assert_true (g_socket_bind (server, any_port, FALSE, NULL) && g_socket_listen (server, NULL));

  g_autoptr (GSocketAddress) address = g_socket_get_local_address (server, NULL);
  g_autofree char *url = g_strdup_printf ("http://127.0.0.1:%u/a.wav",
      g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (address)));
  shell_run ("printf '#EXTM3U\\n#EXT-X-TARGETDURATION:1\\n#EXTINF:1,\\n%s\\n' > list.m3u8"
             " && printf 'ffconcat version 1.0\\nfile %s\\n' > list.wav",
      url, url);
  shell_run ("echo '<MPD profiles=\"urn:mpeg:dash:profile:isoff-on-demand:2011\"><Period>"
             "<AdaptationSet mimeType=\"audio/mp4\"><Representation><BaseURL>%s</BaseURL>"
             "</Representation></AdaptationSet></Period></MPD>' > list.mpd && echo %s > list.m3u",
      url, url);
  check_input_fails ("timeout 60", "list.mpd", BAD_INPUT, "is a playlist");
  check_input_fails ("timeout 60", "list.m3u", BAD_INPUT, "has no audio");
  check_input_fails ("timeout 60", url, BAD_INPUT, "No such file");
  check_input_fails ("timeout 60", "list.m3u8", BAD_INPUT, "is a playlist");
  check_input_fails ("timeout 60", "list.wav", BAD_INPUT, "is a playlist");
  /* As a path, it is a folder in a folder. */
  shell_run ("install -D mono.wav %s && timeout 60 soundstage convert %s %s.flac", url, url, url);
  g_assert_cmpint (g_socket_condition_check (server, G_IO_IN), ==, 0);
}

static void
test_missing_decoder (void)
{
  shell_run (
      "cp mono.wav odd.wav && printf '\\064\\022' | dd of=odd.wav bs=1 seek=20 conv=notrunc");
  check_input_fails ("", "odd.wav", NO_PLUGIN, "FFmpeg has no decoder for it");
  /* None of GStreamer's own plugins has a part in it. */
  shell_run ("mkdir none && GST_PLUGIN_SYSTEM_PATH=$PWD/none GST_REGISTRY=$PWD/none.bin"
             " soundstage convert movie.mkv bare.mp4");
}

/* Seeded damage all through a film ends in an output or a message, never in a crash or a hang. */
static void
test_damage (void)
{
  static const char *const paths[] = { "whole.ts", "whole.mp4", "film.avi", "movie.mkv" };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy whole.ts -c:v copy whole.mp4 film.avi");
  for (size_t i = 0; i < 2 * G_N_ELEMENTS (paths); i++) {
    g_autofree char *bytes = NULL;
    gsize size;

    g_assert_true (g_file_get_contents (paths[i % G_N_ELEMENTS (paths)], &bytes, &size, NULL));
    for (int n = 0; n < 60; n++)
      bytes[g_rand_int_range (random, 0, (gint32) size)] = (char) g_rand_int (random);
    g_assert_true (g_file_set_contents ("damaged", bytes, (gssize) size, NULL));

    g_autoptr (Outcome) outcome = shell_try (
        "timeout 200 soundstage convert -f -l stereo " CONVERT_UNCHANGED " damaged damaged.mkv");
    g_assert_cmpint (outcome->status, <=, NO_PLUGIN);
    if (outcome->status != 0)
      assert_contains (outcome->errors, "soundstage: damaged");
  }
}

static double
peak_memory_kb (int seconds)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -i anoisesrc=r=8000:d=%d -f lavfi -i color=s=16x16:r=2:d=%d"
                            " -c:a pcm_s16le -c:v rawvideo -pix_fmt yuv420p long.mkv",
      seconds, seconds);
  /* The sanitizer would hold on to freed memory, and to the stack of each allocation. */
  return shell_number (
      "ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=0:thread_local_quarantine_size_kb=0:"
      "malloc_context_size=0 command time -f %%M"
      " soundstage convert -f -s m2sfilter.width=1 long.mkv longer.mkv 2>&1 | tail -1");
}

/* The longer output is 38 MB of floats. */
static void
test_memory_is_flat (void)
{
  double short_kb = peak_memory_kb (60);

  g_assert_cmpfloat (peak_memory_kb (600) - short_kb, <, 4000);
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
    assert_fails (
        BAD_OUTPUT, message, "ulimit -f 16; soundstage convert -f movie.mkv out/%s", names[i]);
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
  assert_fails (USAGE, "there is no format 'txt'", "soundstage convert --format txt mono.wav out");
  assert_fails (USAGE, ".webm has no codec 'aac'", "soundstage convert -c aac mono.wav out.webm");
  assert_fails (USAGE, "expected IN OUT", "soundstage convert mono.wav");
}

static void
test_progress_and_ctrl_c (void)
{
  /* Three hours of silence that take no room. */
  shell_run (FFMPEG_COMMAND " -i mono.wav -f wav - | cat > long.wav && truncate -s 1G long.wav");
  set_old_output ("old.flac");

  g_autoptr (Terminal) terminal = terminal_start ("soundstage convert -f long.wav out/old.flac");
  terminal_expect (terminal, "\rListening \\[ +\\] +0 %");
  terminal_expect (terminal, "\rListening \\[[# ]+\\] +[1-9][0-9]? %");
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
  g_test_add_func ("/convert/missing-model", test_missing_model);
  g_test_add_func ("/convert/full-disk", test_full_disk);
  g_test_add_func ("/convert/replacing", test_replacing);
  g_test_add_func ("/convert/unsuitable-output", test_unsuitable_output);
  g_test_add_func ("/convert/progress-and-ctrl-c", test_progress_and_ctrl_c);
  g_test_add_func ("/convert/quiet-without-a-terminal", test_quiet_without_a_terminal);
  g_test_add_func ("/convert/odd-names", test_odd_names);
  g_test_add_func ("/convert/pipes", test_pipes);
  g_test_add_func ("/convert/no-network", test_no_network);
  g_test_add_func ("/convert/missing-decoder", test_missing_decoder);
  g_test_add_func ("/convert/damage", test_damage);
  g_test_add_func ("/convert/memory-is-flat", test_memory_is_flat);
  return g_test_run ();
}
