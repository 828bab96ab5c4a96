#include "gst/cli/batch/find.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>

#include "gst/cli/batch/format.h"

typedef struct {
  GArray *items;
  struct stat output_dir; /* zeros where there is none yet */
  size_t place_offset;
} Search;

static void
add (const Search *search, const char *path, gint64 size, CliItemState state, const char *reason)
{
  g_autofree char *name = g_filename_display_name (path);
  CliItem item = { g_strdup (path), .size = size, .state = state };

  item.place = item.input + MIN (search->place_offset, strlen (path));
  item.code = state == CLI_ITEM_FAILED ? CLI_EXIT_INPUT : CLI_EXIT_OK;
  item.reason = reason ? g_strdup_printf ("%s: %s", name, reason) : NULL;
  g_array_append_val (search->items, item);
}

static bool
is_output_dir (const Search *search, const struct stat *status)
{
  return status->st_dev == search->output_dir.st_dev && status->st_ino == search->output_dir.st_ino;
}

static int
is_entry (const struct dirent *entry)
{
  return !g_str_equal (entry->d_name, ".") && !g_str_equal (entry->d_name, "..");
}

static void add_path (const Search *search, const char *path, bool is_named);

static void
add_folder (const Search *search, const char *folder)
{
  struct dirent **entries;
  int count = scandir (folder, &entries, is_entry, versionsort);

  if (count < 0) {
    add (search, folder, 0, CLI_ITEM_FAILED, g_strerror (errno));
    return;
  }
  for (int i = 0; i < count; i++) {
    g_autofree char *path =
        g_strconcat (folder, g_str_has_suffix (folder, "/") ? "" : "/", entries[i]->d_name, NULL);

    add_path (search, path, false);
    free (entries[i]);
  }
  free (entries);
}

static void
add_path (const Search *search, const char *path, bool is_named)
{
  struct stat status;
  int fault = stat (path, &status) == 0 ? 0 : errno;

  if (fault == ENOENT && !is_named && !cli_name_suggests_recording (path))
    add (search, path, 0, CLI_ITEM_SKIPPED, "is a link to nothing");
  else if (fault)
    add (search, path, 0, CLI_ITEM_FAILED, g_strerror (fault));
  else if (S_ISREG (status.st_mode))
    add (search, path, status.st_size, CLI_ITEM_WAITING, NULL);
  else if (!S_ISDIR (status.st_mode))
    add (search, path, 0, CLI_ITEM_SKIPPED, "is not a regular file");
  /* Links could form a loop. */
  else if (!is_named && g_file_test (path, G_FILE_TEST_IS_SYMLINK))
    add (search, path, 0, CLI_ITEM_SKIPPED, "is a link to a folder; name it to have it converted");
  else if (!is_output_dir (search, &status))
    add_folder (search, path);
}

bool
cli_batch_find (const CliOptions *options, GArray *items, GError **error)
{
  Search search = { .items = items };

  if (stat (options->output_dir, &search.output_dir) != 0 && errno != ENOENT)
    return cli_fail_on (error, CLI_EXIT_OUTPUT, options->output_dir, "%s", g_strerror (errno));
  if (search.output_dir.st_mode && !S_ISDIR (search.output_dir.st_mode))
    return cli_fail_on (error, CLI_EXIT_OUTPUT, options->output_dir, "is not a folder");
  for (unsigned i = 0; i < options->operand_count; i++) {
    const char *path = options->operands[i], *slash = strrchr (path, '/');
    struct stat status;
    bool is_folder = stat (path, &status) == 0 && S_ISDIR (status.st_mode);

    /* The next run would take the outputs for inputs. */
    if (is_folder && is_output_dir (&search, &status))
      return cli_fail_on (
          error, CLI_EXIT_USAGE, path, "is the output's folder too; the two must differ");
    search.place_offset = is_folder ? strlen (path) + !g_str_has_suffix (path, "/")
        : slash                     ? (size_t) (slash + 1 - path)
                                    : 0;
    add_path (&search, path, true);
  }
  return true;
}
