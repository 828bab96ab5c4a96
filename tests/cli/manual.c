/* The man page and the manual keep up with the command. */
#include "tests/support/shell.h"

/* Every verb, and every long option of each. */
#define WORDS \
  "for verb in $(soundstage --help | awk '/^  / { print $1 }'); do echo $verb;" \
  " soundstage $verb --help | grep -oP '^ +(-\\w, )?\\K--(?!help)[a-z-]+'; done | sort -u"

static void
assert_mentions_all (const char *text)
{
  g_autofree char *lines = shell_text (WORDS);
  g_auto (GStrv) words = g_strsplit (lines, "\n", -1);

  assert_contains (lines, "--layout");
  for (char **word = words; *word; word++)
    assert_contains (text, *word);
}

static void
test_man_page (void)
{
  g_autoptr (Outcome) page = shell_try (
      "groff -man -ww -Tascii -P-cbou -rHY=0 \"$G_TEST_SRCDIR/../gst/cli/soundstage.1\"");

  g_assert_cmpstr (page->errors, ==, "");
  assert_mentions_all (page->output);
}

static void
test_manual (void)
{
  g_autofree char *page = shell_text ("cat \"$G_TEST_SRCDIR/../docs/command.md\"");

  assert_mentions_all (page);
}

static void
test_version (void)
{
  assert_prints ("soundstage " STAGE_VERSION, "soundstage --version");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/manual/man-page", test_man_page);
  g_test_add_func ("/manual/command-page", test_manual);
  g_test_add_func ("/manual/version", test_version);
  return g_test_run ();
}
