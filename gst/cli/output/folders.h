/* The folders above an output, some of which may be missing. A failure sets errno. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A path, as a folder and the way from there. */
typedef struct {
  char *folder, *name;
} CliSplitPath;

/* Splits it at its last slash. */
CliSplitPath cli_split_path (const char *path);
/* Moves the split up by one folder. False at the top. */
bool cli_split_path_climb (CliSplitPath *split);
/* Moves it up to the nearest folder that exists. False if a name below that is too long. */
bool cli_split_path_climb_to_existing (CliSplitPath *split);
void cli_split_path_clear (CliSplitPath *split);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (CliSplitPath, cli_split_path_clear)

/* Makes the missing folders above `path`, as other processes may at the same time. Those that this
 * call made are added to `made`, for g_free(). */
bool cli_folders_make (const char *path, GPtrArray *made);
/* Removes those that are still empty. */
void cli_folders_unmake (const GPtrArray *made);
