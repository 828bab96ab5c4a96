#include "gst/cli/output/folders.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

CliSplitPath
cli_split_path (const char *path)
{
  return (CliSplitPath){ g_path_get_dirname (path), g_path_get_basename (path) };
}

void
cli_split_path_clear (CliSplitPath *split)
{
  g_clear_pointer (&split->folder, g_free);
  g_clear_pointer (&split->name, g_free);
}

bool
cli_split_path_climb (CliSplitPath *split)
{
  g_auto (CliSplitPath) above = cli_split_path (split->folder);

  if (g_str_equal (above.folder, split->folder))
    return false;

  char *name = g_build_filename (above.name, split->name, NULL);
  cli_split_path_clear (split);
  *split = (CliSplitPath){ g_steal_pointer (&above.folder), name };
  return true;
}

static bool
look_up_fails_with (int code, const char *path)
{
  struct stat status;

  return lstat (path, &status) != 0 && errno == code;
}

bool
cli_split_path_climb_to_existing (CliSplitPath *split)
{
  while (look_up_fails_with (ENOENT, split->folder) && cli_split_path_climb (split))
    ;

  g_auto (GStrv) names = g_strsplit (split->name, "/", -1);
  for (char **name = names; *name; name++) {
    g_autofree char *trial = g_build_filename (split->folder, *name, NULL);

    if (look_up_fails_with (ENAMETOOLONG, trial))
      return false;
  }
  return true;
}

bool
cli_folders_make (const char *path, GPtrArray *made)
{
  g_autofree char *folder = g_path_get_dirname (path);

  if (g_str_equal (folder, path) || !look_up_fails_with (ENOENT, folder))
    return true;
  if (!cli_folders_make (folder, made))
    return false;
  if (mkdir (folder, 0777) != 0)
    return errno == EEXIST;
  g_ptr_array_add (made, g_steal_pointer (&folder));
  return true;
}

void
cli_folders_unmake (const GPtrArray *made)
{
  for (unsigned i = made->len; i > 0; i--)
    rmdir (made->pdata[i - 1]);
}
