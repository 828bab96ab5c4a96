/* A file in the making. It has no name, so that it vanishes however the process ends. Where the
 * system cannot do that, it has a hidden name that follows from the final one, and is locked while
 * in use, so that the next run can tell a leftover and remove it.
 *
 * A failure sets errno, to EBUSY if a live run holds the hidden name. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
  int fd;
  char *hidden_path; /* NULL while it has no such name */
  pid_t process;     /* a forked child must not remove its parent's */
} CliDraft;

/* The draft is in `folder`, and `name` is the final path from there. */
bool cli_draft_open (CliDraft *draft, const char *folder, const char *name, mode_t mode);
/* Removes what a killed run left of such a draft. */
bool cli_draft_remove_leftover (const char *folder, const char *name);

/* Gives it its final name, unless that is taken. Not every file system can. */
bool cli_draft_link (const CliDraft *draft, const char *path);
/* Gives it its final name, in place of any file there. */
bool cli_draft_rename (const CliDraft *draft, const char *path);

void cli_draft_close (CliDraft *draft);
