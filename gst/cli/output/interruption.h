/* What SIGINT, SIGTERM, SIGHUP and SIGPIPE clear away before they end the process. */
#pragma once

#include <glib.h>

typedef struct CliUnfinished CliUnfinished;

/* Those signals wait from the one call to the other, whichever thread they come to. */
void cli_interruption_hold (void);
void cli_interruption_release (void);

/* Call these while the signals are held. `path` is for the message. `leftover` is the file to
 * remove, or NULL, and must outlive the entry. A forked child leaves its parent's entries alone. */
CliUnfinished *cli_unfinished_new (const char *path, const char *leftover);
void cli_unfinished_free (CliUnfinished *entry);
