#include "tests/support/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

static char *folder;

static int
remove_entry (const char *path, const struct stat *status, int type, struct FTW *walk)
{
  return remove (path);
}

static void
remove_folder (void)
{
  const int open_folders = 8;
  nftw (folder, remove_entry, open_folders, FTW_DEPTH | FTW_PHYS);
}

char *
scratch_path (const char *name)
{
  if (!folder) {
    folder = g_dir_make_tmp ("soundstage-XXXXXX", NULL);
    g_assert_nonnull (folder);
    atexit (remove_folder);
  }
  return g_build_filename (folder, name, NULL);
}
