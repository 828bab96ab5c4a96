/* Outputs in missing folders, by the thousand, and across fork(). */
#include "gst/cli/output.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/cli/lesser-disk.h"
#include "tests/support/shell.h"

#define LIST "find out -mindepth 1 | sort | xargs"

static CliOutput *
start (const char *path)
{
  g_autoptr (GError) error = NULL;
  CliOutput *output = cli_output_new_in_tree (path, NULL, false, &error);

  g_assert_no_error (error);
  g_assert_true (cli_write_all (output->fd, path, strlen (path)));
  return output;
}

static void
finish (CliOutput *output)
{
  g_autoptr (GError) error = NULL;

  cli_output_commit (output, &error);
  g_assert_no_error (error);
  cli_output_free (output);
}

static void
assert_refused (const char *path, const char *cause)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (cli_output_new_in_tree (path, NULL, true, &error));
  assert_contains (error->message, cause);
}

static int
status_of (pid_t child)
{
  int status;

  g_assert_no_errno (waitpid (child, &status, 0));
  return WIFEXITED (status) ? WEXITSTATUS (status) : 128 + WTERMSIG (status);
}

static void
check_folders_come_last (void)
{
  cli_output_free (start ("out/a/b/dropped"));
  assert_prints ("", LIST);

  CliOutput *output = start ("out/a/b/kept");
  assert_prints ("", "ls out");
  finish (output);
  assert_prints ("out/a out/a/b out/a/b/kept", LIST);
  assert_prints ("out/a/b/kept", "cat out/a/b/kept");
}

static void
check_impossible_places (void)
{
  g_autofree char *long_name = g_strdup_printf ("out/new/%0300d/a", 0);
  g_autoptr (GError) error = NULL;

  shell_run ("echo input > out/file && ln -s nowhere out/dangling");
  assert_refused ("out/file/new/a", "Not a directory");
  assert_refused ("out/dangling/new/a", "No such file");
  assert_refused (long_name, "too long");

  /* This path leads to the input only once its folder is there. */
  g_autoptr (CliOutput) output =
      cli_output_new_in_tree ("out/new/../file", "out/file", true, &error);
  g_assert_false (cli_output_commit (output, &error));
  assert_contains (error->message, "is the input");
  assert_prints ("dangling file input", "echo $(ls out) $(cat out/file)");
}

static void
check_shared_folders (void)
{
  pid_t children[8];
  int gate[2];

  g_assert_no_errno (pipe (gate));
  for (size_t i = 0; i < G_N_ELEMENTS (children); i++)
    if ((children[i] = fork ()) == 0) {
      close (gate[1]);
      g_assert_no_errno (read (gate[0], &(char){ 0 }, 1));
      for (int album = 0; album < 10; album++) {
        g_autofree char *path = g_strdup_printf ("out/%d/a/b/c/%zu", album, i);
        finish (start (path));
      }
      _exit (0);
    }
  close (gate[0]);
  close (gate[1]);
  for (size_t i = 0; i < G_N_ELEMENTS (children); i++)
    g_assert_cmpint (status_of (children[i]), ==, 0);
  assert_prints ("80", "find out -type f | wc -l");
}

/* A child starts `count` outputs, far more than its soft limit on files, and gets the signal. */
static void
interrupt_child (int count, int signal_number)
{
  pid_t child = fork ();

  if (child == 0) {
    struct rlimit limit;

    g_assert_nonnull (freopen ("said", "w", stderr));
    g_assert_no_errno (getrlimit (RLIMIT_NOFILE, &limit));
    limit.rlim_cur = 64;
    g_assert_no_errno (setrlimit (RLIMIT_NOFILE, &limit));
    signal (signal_number, SIG_DFL);
    for (int i = 0; i < count; i++) {
      g_autofree char *path = g_strdup_printf ("out/album/%d", i);
      start (path);
    }
    raise (signal_number);
    _exit (0);
  }
  g_assert_cmpint (status_of (child), ==, 128 + signal_number);
}

static void
check_signals (void)
{
  static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };
  CliOutput *parents = start ("out/parent");

  for (size_t i = 0; i < G_N_ELEMENTS (signals); i++) {
    interrupt_child (i == 0 ? 2000 : 3, signals[i]);
    assert_prints (signals[i] == SIGPIPE
            ? ""
            : "soundstage: interrupted, so the unfinished files were not written",
        "cat said");
  }
  interrupt_child (1, SIGTERM);
  assert_prints ("soundstage: out/album/0: interrupted, so nothing was written", "cat said");
  finish (parents);
  assert_prints ("out/parent", LIST);
}

static void
check_inherited (void)
{
  CliOutput *output = start ("out/parent");
  pid_t child = fork ();

  if (child == 0) {
    cli_output_free (output);
    _exit (0);
  }
  g_assert_cmpint (status_of (child), ==, 0);
  finish (output);
}

/* The folder appears between the killed run and the next. */
static void
check_killed (void)
{
  interrupt_child (1, SIGKILL);
  assert_prints ("", "ls out");
  finish (start ("out/album/1"));
  finish (start ("out/album/0"));
  assert_prints ("out/album out/album/0 out/album/1", LIST);
}

typedef struct {
  const char *name;
  void (*run) (void);
} Check;

static void
test_nameless (const void *check)
{
  shell_run ("rm -rf out && mkdir out");
  if (disk_has_nameless_files ())
    ((const Check *) check)->run ();
}

static void
test_hidden (const void *check)
{
  shell_run ("rm -rf out && mkdir out");
  if (disk_lose_nameless_files ())
    ((const Check *) check)->run ();
}

int
main (int argc, char **argv)
{
  static const Check checks[] = {
    { "folders-come-last", check_folders_come_last },
    { "impossible-places", check_impossible_places },
    { "shared-folders", check_shared_folders },
    { "signals", check_signals },
    { "inherited", check_inherited },
    { "killed", check_killed },
  };

  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  for (size_t i = 0; i < G_N_ELEMENTS (checks); i++) {
    g_autofree char *nameless = g_strconcat ("/output/nameless/", checks[i].name, NULL);
    g_autofree char *hidden = g_strconcat ("/output/hidden/", checks[i].name, NULL);

    g_test_add_data_func (nameless, &checks[i], test_nameless);
    g_test_add_data_func (hidden, &checks[i], test_hidden);
  }
  return g_test_run ();
}
