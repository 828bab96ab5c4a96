#include "tests/support/shell.h"

#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/scratch.h"

/* Only a program that hangs takes this long. */
#define PATIENCE_MS (300 * 1000)

struct Terminal {
  int fd;
  pid_t child;
  GString *unread;
  char *match;
};

void
outcome_free (Outcome *outcome)
{
  g_free (outcome->output);
  g_free (outcome->errors);
  g_free (outcome);
}

void
shell_enter_scratch (void)
{
  g_autofree char *folder = scratch_path (".");
  g_assert_no_errno (chdir (folder));
}

static int
status_of (int wait_status)
{
  return WIFEXITED (wait_status) ? WEXITSTATUS (wait_status) : 128 + WTERMSIG (wait_status);
}

enum {
  ANY_STATUS = -1
};

G_GNUC_PRINTF (2, 0)
static Outcome *
run (int expected_status, const char *format, va_list arguments)
{
  g_autofree char *command = g_strdup_vprintf (format, arguments);
  g_autoptr (GError) error = NULL;
  Outcome *outcome = g_new0 (Outcome, 1);
  int wait_status;

  g_spawn_sync (NULL, (char *[]){ "bash", "-o", "pipefail", "-c", command, NULL }, NULL,
      G_SPAWN_SEARCH_PATH, NULL, NULL, &outcome->output, &outcome->errors, &wait_status, &error);
  g_assert_no_error (error);
  outcome->status = status_of (wait_status);
  g_strstrip (outcome->output);
  if (expected_status != ANY_STATUS && outcome->status != expected_status)
    g_error ("%s: ended with %d, not %d: %s", command, outcome->status, expected_status,
        outcome->errors);
  return outcome;
}

Outcome *
shell_try (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  Outcome *outcome = run (ANY_STATUS, format, arguments);
  va_end (arguments);
  return outcome;
}

void
shell_run (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  outcome_free (run (0, format, arguments));
  va_end (arguments);
}

char *
shell_text (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autoptr (Outcome) outcome = run (0, format, arguments);
  va_end (arguments);
  return g_steal_pointer (&outcome->output);
}

double
shell_number (const char *format, ...)
{
  va_list arguments;
  char *end;

  va_start (arguments, format);
  g_autoptr (Outcome) outcome = run (0, format, arguments);
  va_end (arguments);

  double number = g_ascii_strtod (outcome->output, &end);
  if (end == outcome->output || *end)
    g_error ("not a number: '%s'", outcome->output);
  return number;
}

void
assert_contains (const char *text, const char *part)
{
  if (!strstr (text, part))
    g_error ("'%s' is not in '%s'", part, text);
}

void
assert_fails (int status, const char *message, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autoptr (Outcome) outcome = run (status, format, arguments);
  va_end (arguments);
  assert_contains (outcome->errors, message);
}

void
assert_prints (const char *expected, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autoptr (Outcome) outcome = run (0, format, arguments);
  va_end (arguments);
  g_assert_cmpstr (outcome->output, ==, expected);
}

/* When the test dies, its end of the terminal closes, and the program gets SIGHUP. */
Terminal *
terminal_start (const char *command)
{
  g_autofree char *line = g_strconcat ("exec ", command, NULL);
  Terminal *terminal = g_new0 (Terminal, 1);

  terminal->unread = g_string_new (NULL);
  terminal->child = forkpty (&terminal->fd, NULL, NULL, NULL);
  g_assert_no_errno (terminal->child);
  if (terminal->child == 0) {
    /* A test that runs in the background inherits these as ignored. */
    signal (SIGINT, SIG_DFL);
    signal (SIGHUP, SIG_DFL);
    execlp ("bash", "bash", "-c", line, NULL);
    _exit (127);
  }
  return terminal;
}

void
terminal_type (Terminal *terminal, const char *keys)
{
  g_assert_cmpint (write (terminal->fd, keys, strlen (keys)), ==, (ssize_t) strlen (keys));
}

/* Returns FALSE once the program has closed the terminal. */
static gboolean
read_more (Terminal *terminal)
{
  char text[4096];

  if (poll (&(struct pollfd){ .fd = terminal->fd, .events = POLLIN }, 1, PATIENCE_MS) == 0)
    g_error ("the program hangs after '%s'", terminal->unread->str);

  ssize_t size = read (terminal->fd, text, sizeof text);
  g_string_append_len (terminal->unread, text, MAX (size, 0));
  return size > 0;
}

const char *
terminal_expect (Terminal *terminal, const char *pattern)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_RAW, 0, NULL);

  do {
    g_autoptr (GMatchInfo) match = NULL;
    int end;

    if (g_regex_match (regex, terminal->unread->str, 0, &match)) {
      g_free (terminal->match);
      terminal->match = g_match_info_fetch (match, 0);
      g_match_info_fetch_pos (match, 0, NULL, &end);
      g_string_erase (terminal->unread, 0, end);
      return terminal->match;
    }
  } while (read_more (terminal));
  g_error ("the program ended with no '%s' in '%s'", pattern, terminal->unread->str);
}

gboolean
terminal_is_cooked (Terminal *terminal)
{
  struct termios modes;

  g_assert_no_errno (tcgetattr (terminal->fd, &modes));
  return (modes.c_lflag & ECHO) && (modes.c_lflag & ICANON);
}

int
terminal_wait (Terminal *terminal)
{
  int wait_status;

  while (read_more (terminal))
    ;
  g_assert_no_errno (waitpid (terminal->child, &wait_status, 0));
  return status_of (wait_status);
}

void
terminal_free (Terminal *terminal)
{
  close (terminal->fd);
  g_string_free (terminal->unread, TRUE);
  g_free (terminal->match);
  g_free (terminal);
}
