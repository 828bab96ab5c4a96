/* Programs are compiled against the header, and hosts store ports by position. So neither may
 * change: promised-header.txt and promised-ports.txt only ever gain lines, and ports at their end.
 */
#include <ladspa.h>
#include <string.h>

#include "dsp/binaural/binaural.h"
#include "tests/api/host.h"
#include "tests/support/shell.h"

static char *header_path, *header_promise_path, *port_promise_path;

static void
replace (char **text, const char *pattern, const char *replacement)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_DOTALL, 0, NULL);
  g_autofree char *old = *text;

  *text = g_regex_replace (regex, old, -1, 0, replacement, 0, NULL);
}

static char *
read_text (const char *path)
{
  char *text;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text;
}

static void
assert_same_lines (const char *text, const char *promised)
{
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);
  g_auto (GStrv) promised_lines = g_strsplit (promised, "\n", -1);

  for (size_t i = 0; lines[i] || promised_lines[i]; i++)
    g_assert_cmpstr (lines[i], ==, promised_lines[i]);
}

/* Comments and layout do not count. */
static void
test_header (void)
{
  g_autofree char *header = read_text (header_path);
  g_autofree char *promised = read_text (header_promise_path);

  replace (&header, "/\\*.*?\\*/", " ");
  replace (&header, "(#[^\\n]*)", "\\1@");
  replace (&header, "\\s+", " ");
  replace (&header, " ?(?:@|([;{])) ?", "\\1\n");
  replace (&header, "\\( ", "(");
  assert_same_lines (g_strchug (header), promised);
}

static void
assert_exports (const char *variable, const char *expected)
{
  assert_prints (
      expected, "nm -D --defined-only --just-symbols \"$%s\" | grep -v '^__' | sort", variable);
}

static void
test_exports (void)
{
  g_autofree char *quoted = g_shell_quote (header_promise_path);
  g_autofree char *functions = shell_text ("grep -oP 'soundstage_\\w+(?= \\()' %s | sort", quoted);

  assert_exports ("SOUNDSTAGE_LIBRARY", functions);
  assert_exports ("SOUNDSTAGE_LADSPA", "ladspa_descriptor");
  assert_exports ("SOUNDSTAGE_LV2", "lv2_descriptor");
}

/* Users may have any compiler and no GLib. */
static void
test_header_stands_alone (void)
{
  g_autofree char *quoted = g_shell_quote (header_path);

  shell_run ("cc -std=c89 -pedantic-errors -Wall -Wextra -Werror -fsyntax-only %s", quoted);
}

/* A line for each plugin: its label, its LADSPA number and its ports. */
static void
test_ports (gconstpointer standard)
{
  g_autofree char *text = read_text (port_promise_path);
  g_auto (GStrv) lines = g_strsplit (g_strstrip (text), "\n", -1);
  g_autoptr (GString) found = g_string_new (NULL), promised = g_string_new (NULL);
  g_auto (GStrv) labels = host_labels (GPOINTER_TO_INT (standard));

  for (char **line = lines; *line; line++)
    if (stage_binaural_available () || !strstr (*line, "headphones"))
      g_string_append_printf (promised, "%s\n", *line);
  for (char **label = labels; *label; label++) {
    g_autoptr (Host) host = host_new (GPOINTER_TO_INT (standard), *label, 8000);

    g_string_append_printf (found, "%s %lu", *label, host_ladspa_descriptor (*label)->UniqueID);
    for (unsigned p = 0; p < host->port_count; p++)
      g_string_append_printf (found, " %s", host->ports[p].name);
    g_string_append_c (found, '\n');
  }
  /* Hosts go by label or number, so the order of the plugins is free. */
  g_assert_true (g_file_set_contents ("found", found->str, -1, NULL));
  g_assert_true (g_file_set_contents ("promised", promised->str, -1, NULL));
  assert_prints ("", "diff <(sort promised) <(sort found) || true");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  header_path = g_test_build_filename (G_TEST_DIST, "../dsp/api/soundstage.h", NULL);
  header_promise_path = g_test_build_filename (G_TEST_DIST, "api/promised-header.txt", NULL);
  port_promise_path = g_test_build_filename (G_TEST_DIST, "api/promised-ports.txt", NULL);
  shell_enter_scratch ();
  g_test_add_func ("/promises/header", test_header);
  g_test_add_func ("/promises/header-stands-alone", test_header_stands_alone);
  g_test_add_func ("/promises/exports", test_exports);
  g_test_add_data_func ("/promises/ports/ladspa", GINT_TO_POINTER (LADSPA), test_ports);
  g_test_add_data_func ("/promises/ports/lv2", GINT_TO_POINTER (LV2), test_ports);
  return g_test_run ();
}
