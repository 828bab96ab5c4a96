/* Runs programs as a user would: shell commands in the scratch folder, or on a terminal. The
 * commands are the tests' own text. */
#pragma once

#include <glib.h>

typedef struct {
  int status; /* the exit code, or 128 + the signal */
  char *output, *errors;
} Outcome;

void outcome_free (Outcome *outcome);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Outcome, outcome_free)

/* Makes the scratch folder the current one. */
void shell_enter_scratch (void);

Outcome *shell_try (const char *format, ...) G_GNUC_PRINTF (1, 2);
/* These fail unless the command succeeds. The text is its output, stripped, for g_free(). */
void shell_run (const char *format, ...) G_GNUC_PRINTF (1, 2);
char *shell_text (const char *format, ...) G_GNUC_PRINTF (1, 2);
double shell_number (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Fails unless the command ends with `status`, and with `message` among its errors. */
void assert_fails (int status, const char *message, const char *format, ...) G_GNUC_PRINTF (3, 4);
/* Fails unless the command succeeds and prints `expected`, but for white space at the ends. */
void assert_prints (const char *expected, const char *format, ...) G_GNUC_PRINTF (2, 3);
void assert_contains (const char *text, const char *part);

typedef struct Terminal Terminal;

/* Starts one simple command on a terminal of its own. It is killed if the test dies. */
Terminal *terminal_start (const char *command);
void terminal_type (Terminal *terminal, const char *keys);
/* Reads on to the next match of a regular expression, and returns it. It is valid until the next
 * call. Fails if the program ends first. */
const char *terminal_expect (Terminal *terminal, const char *pattern);
/* Whether the terminal echoes and reads by lines, as it did at the start. */
gboolean terminal_is_cooked (Terminal *terminal);
/* Waits for the program's end, and returns its status as in Outcome. */
int terminal_wait (Terminal *terminal);
void terminal_free (Terminal *terminal);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Terminal, terminal_free)
