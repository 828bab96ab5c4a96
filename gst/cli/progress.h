/* Progress on standard error: a bar on a terminal, and elsewhere a line now and then. A
 * batch's worker sends it as news. */
#pragma once

#include <glib.h>

typedef struct CliProgress CliProgress;

CliProgress *cli_progress_new (const char *label);
/* Takes the bar off the screen. */
void cli_progress_free (CliProgress *progress);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliProgress, cli_progress_free)

/* From 0 to 1. It is cheap to call often. */
void cli_progress_set (CliProgress *progress, double fraction);

/* Makes room for other output, until the bar is next drawn. */
void cli_progress_erase (CliProgress *progress);
/* Prints a line above the bar. */
void cli_progress_note (CliProgress *progress, const char *format, ...) G_GNUC_PRINTF (2, 3);
