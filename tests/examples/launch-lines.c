/* Runs every gst-launch line of the README, the manual and the element headers, and the soundstage
 * commands there that need only the usual files. Each page has a folder of its own. A launch line
 * must also do what it says: its properties hold, and its output has the channels that it names. */
#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "tests/examples/launch-claims.h"
#include "tests/support/media.h"
#include "tests/support/rig.h"
#include "tests/support/shell.h"

#define USUAL_FILE "\\b((mono|stereo|surround)\\.wav|movie\\.mkv)\\b"
#define COMMAND "^\\s*(gst-launch-1\\.0 |soundstage (convert|analyze|encode) .*" USUAL_FILE ")"
/* The name followed by a pipeline, as against a mention of the program. */
#define LAUNCH_LINE "gst-launch-1\\.0 .*( ! |playbin)"
#define SINK_LOG "sinks.log"

enum {
  MOST_SECONDS = 120
};

static guint launch_lines_run, channel_claims_checked, mask_claims_checked;

static void
replace (char **text, const char *pattern, const char *replacement)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_MULTILINE, 0, NULL);
  g_autofree char *old = *text;

  *text = g_regex_replace_literal (regex, old, -1, 0, replacement, 0, NULL);
}

/* Without a C comment's stars, and with continued lines joined. */
static GStrv
read_lines (const char *path)
{
  g_autofree char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  if (g_str_has_suffix (path, ".c"))
    replace (&text, "^ \\* ?", "");
  replace (&text, "\\\\\n", "");
  return g_strsplit (text, "\n", -1);
}

/* The pipeline's words, as the shell hands them to gst-launch. */
static GStrv
pipeline_words (const char *command)
{
  g_autofree char *arguments = g_strdup (command);

  replace (&arguments, "^gst-launch-1\\.0( -\\S+)*| \\| .*", "");
  g_autofree char *lines = shell_text ("cd page && printf '%%s\\n' %s", arguments);
  return g_strsplit (lines, "\n", -1);
}

/* As FFmpeg reads the last file written, or else as the sink logs its caps. With playbin3,
 * `gst-launch -v` now and then leaves them out. */
static unsigned
channels_written (GStrv words)
{
  const char *file = NULL;

  for (gboolean in_sink = FALSE; *words; words++) {
    in_sink = g_str_has_suffix (*words, "filesink") || (in_sink && !g_str_equal (*words, "!"));
    if (in_sink && g_str_has_prefix (*words, "location="))
      file = *words + strlen ("location=");
  }
  if (file)
    return (unsigned) shell_number (
        "ffprobe -v error -select_streams a:0 -show_entries"
        " stream=channels -of default=nw=1:nk=1 \"page/$(printf '%s' 0)\" | tail -1",
        file);

  return (unsigned) shell_number (
      "grep -aoP 'received event.* caps event.*audio/x-raw.*channels\\W+int\\W+\\K\\d+'"
      " page/" SINK_LOG " | tail -1");
}

/* A line that names speakers and ends in a file's name must write them there. FFmpeg reads the
 * file, guessing as a player would, and wavparse turns its answer back into GStreamer's mask. */
static void
check_speakers (const char *command)
{
  g_autoptr (GRegex) regex =
      g_regex_new (".*channel-mask=\\(bitmask\\)(\\w+).*[ =]([\\w-]+\\.\\w+)$", 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  if (!g_regex_match (regex, command, 0, &match))
    return;

  g_autofree char *claimed = g_match_info_fetch (match, 1), *file = g_match_info_fetch (match, 2);
  g_autofree char *written = shell_text (FFMPEG_COMMAND
      " -i page/%s page/as-read.wav && gst-launch-1.0 -v filesrc location=page/as-read.wav"
      " ! wavparse ! fakesink | grep -oP 'bitmask\\)\\K\\w+' | tail -1",
      file);
  mask_claims_checked++;
  if (g_ascii_strtoull (written, NULL, 0) != g_ascii_strtoull (claimed, NULL, 0))
    g_test_fail_printf ("%s: writes the speakers %s", command, written);
}

static void
check_claims (const char *command)
{
  g_auto (GStrv) words = pipeline_words (command);
  g_autofree char *lost = launch_find_lost_property ((const char *const *) words);
  unsigned claimed = launch_claimed_channels ((const char *const *) words);

  launch_lines_run++;
  if (lost)
    g_test_fail_printf ("%s: %s has no effect", command, lost);
  check_speakers (command);
  if (claimed == 0)
    return;
  channel_claims_checked++;
  unsigned written = channels_written (words);
  if (written != claimed)
    g_test_fail_printf ("%s: gives %u channels, not %u", command, written, claimed);
}

static void
run_without_devices (const char *line)
{
  g_autofree char *command = g_strdup (line);

  replace (&command, "\\b(autoaudio|alsa|pulse|pipewire)sink\\b( device=\\S+)?", "fakeaudiosink");
  replace (&command, "\\bautovideosink\\b", "fakevideosink");
  replace (&command, "\\b(autoaudio|alsa|pulse|pipewire)src\\b( device=\\S+)?",
      "audiotestsrc is-live=true num-buffers=20");
  replace (
      &command, "(?<= playbin| playbin3) ", " audio-sink=fakeaudiosink video-sink=fakevideosink ");
  g_test_message ("%s", command);

  g_autoptr (Outcome) outcome =
      shell_try ("cd page && LC_ALL=C GST_DEBUG=basesink:5 GST_DEBUG_NO_COLOR=1"
                 " GST_DEBUG_FILE=" SINK_LOG " timeout %d %s",
          MOST_SECONDS, command);
  if (outcome->status != 0 || strstr (outcome->errors, "WARNING") ||
      strstr (outcome->errors, "CRITICAL"))
    g_test_fail_printf ("%s: ended with %d: %s", line, outcome->status, outcome->errors);
  else if (g_str_has_prefix (command, "gst-launch"))
    check_claims (command);
}

static void
test_page (const void *path)
{
  g_auto (GStrv) lines = read_lines (path);
  gboolean in_block = FALSE;

  shell_run ("rm -rf page && mkdir page && cp *.wav *.mkv page");
  for (char **line = lines; *line; line++) {
    g_strstrip (*line);
    if (g_str_has_prefix (*line, "```")) {
      in_block = g_str_equal (*line, "```sh");
    } else if (in_block && g_regex_match_simple (COMMAND, *line, 0, 0)) {
      run_without_devices (*line);
    } else if (g_regex_match_simple (LAUNCH_LINE, *line, 0, 0)) {
      g_test_fail_printf ("to be run, it must start a line of a ```sh block: %s", *line);
    }
  }
}

/* Every element's header has one, so fewer means that the search is broken. */
static void
test_some_were_found (void)
{
  g_assert_cmpuint (launch_lines_run, >=, 5);
  g_assert_cmpuint (channel_claims_checked, >=, 5);
  g_assert_cmpuint (mask_claims_checked, >=, 1);
}

/* The trap that docs/presets.md describes. If GStreamer mends it, that page can be simpler. */
static void
test_preset_comes_last (void)
{
  g_autofree char *lost = launch_find_lost_property (
      (const char *[]){ "upmix5", "@preset=film", "center-gain=2.5", NULL });

  g_assert_cmpstr (lost, ==, "center-gain=2.5");
}

static void
add_pages (const char *root, const char *pattern)
{
  glob_t found;

  g_assert_no_errno (chdir (root));
  g_assert_cmpint (glob (pattern, GLOB_BRACE, NULL, &found), ==, 0);
  for (size_t i = 0; i < found.gl_pathc; i++) {
    g_autofree char *name = g_strconcat ("/launch-lines/pages/", found.gl_pathv[i], NULL);
    g_test_add_data_func_full (
        name, g_build_filename (root, found.gl_pathv[i], NULL), test_page, g_free);
  }
  globfree (&found);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_autofree char *root = g_test_build_filename (G_TEST_DIST, "..", NULL);

  add_pages (root, "{README.md,docs/*.md,gst/*.c}");
  g_test_add_func ("/launch-lines/total/some-were-found", test_some_were_found);
  g_test_add_func ("/launch-lines/total/preset-comes-last", test_preset_comes_last);
  shell_enter_scratch ();
  media_write_usual (0.6);
  return g_test_run ();
}
