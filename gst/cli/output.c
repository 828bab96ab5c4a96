#include "gst/cli/output.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gst/cli/output/draft.h"
#include "gst/cli/output/folders.h"
#include "gst/cli/output/interruption.h"
#include "gst/cli/output/permissions.h"

enum {
  /* A run that fails removes the folders it made, perhaps just as this one is about to use them. */
  MOST_TRIES_AT_FOLDERS = 5
};

struct CliOutputState {
  CliDraft draft;
  CliUnfinished *unfinished; /* NULL once committed */
  CliPermissions *replaced;  /* NULL for a new file */
  char *input;
  bool force, makes_folders;
};

static bool
fail_with_errno (const CliOutput *output, GError **error)
{
  return cli_fail_on (error, CLI_EXIT_OUTPUT, output->path, "%s",
      errno == EBUSY ? "is being written by another run" : g_strerror (errno));
}

static bool
check_place (const char *path, const char *input, bool force, GError **error)
{
  struct stat place, source;

  if (lstat (path, &place) != 0)
    return errno == ENOENT || cli_fail_on (error, CLI_EXIT_OUTPUT, path, "%s", g_strerror (errno));
  if (stat (path, &place) == 0) {
    if (input &&
        (g_str_equal (input, "-") ? fstat (STDIN_FILENO, &source) : stat (input, &source)) == 0 &&
        source.st_dev == place.st_dev && source.st_ino == place.st_ino)
      return cli_fail_on (error, CLI_EXIT_OUTPUT, path, "is the input, which is never replaced");
    if (!S_ISREG (place.st_mode))
      return cli_fail_on (error, CLI_EXIT_OUTPUT, path, "is not a regular file");
  }
  return force || cli_fail_on (error, CLI_EXIT_OUTPUT, path, "exists; --force replaces it");
}

/* In a tree, an earlier run may have started when fewer of the folders were there. Only a live run
 * is a failure: a leftover that is not ours to remove need not be in the way. */
static bool
remove_leftovers (const CliOutput *output)
{
  g_auto (CliSplitPath) place = cli_split_path (output->path);

  do {
    if (!cli_draft_remove_leftover (place.folder, place.name) && errno == EBUSY)
      return false;
  } while (output->state->makes_folders && cli_split_path_climb (&place));
  return true;
}

static bool
open_draft (CliOutput *output, GError **error)
{
  CliOutputState *state = output->state;
  g_auto (CliSplitPath) place = cli_split_path (output->path);
  /* What replaces a file is private until it gets that file's permissions. */
  mode_t mode = state->replaced ? state->replaced->mode & (S_IRUSR | S_IWUSR) : 0666;

  if (!remove_leftovers (output) ||
      (state->makes_folders && !cli_split_path_climb_to_existing (&place)) ||
      !cli_draft_open (&state->draft, place.folder, place.name, mode))
    return fail_with_errno (output, error);
  output->fd = state->draft.fd;
  state->unfinished = cli_unfinished_new (output->path, state->draft.hidden_path);
  return true;
}

static CliOutput *
output_new (const char *path, const char *input, bool force, bool makes_folders, GError **error)
{
  if (!check_place (path, input, force, error))
    return NULL;

  g_autoptr (CliOutput) output = g_new0 (CliOutput, 1);
  output->path = g_strdup (path);
  output->state = g_new (CliOutputState, 1);
  *output->state = (CliOutputState){
    .draft.fd = -1,
    .replaced = cli_permissions_read (path),
    .input = g_strdup (input),
    .force = force,
    .makes_folders = makes_folders,
  };

  cli_interruption_hold ();
  bool is_open = open_draft (output, error);
  cli_interruption_release ();
  return is_open ? g_steal_pointer (&output) : NULL;
}

CliOutput *
cli_output_new (const char *path, const char *input, bool force, GError **error)
{
  return output_new (path, input, force, false, error);
}

CliOutput *
cli_output_new_in_tree (const char *path, const char *input, bool force, GError **error)
{
  return output_new (path, input, force, true, error);
}

void
cli_output_free (CliOutput *output)
{
  CliOutputState *state = output->state;

  cli_interruption_hold ();
  g_clear_pointer (&state->unfinished, cli_unfinished_free);
  cli_draft_close (&state->draft);
  cli_interruption_release ();
  g_clear_pointer (&state->replaced, cli_permissions_free);
  g_free (state->input);
  g_free (state);
  g_free (output->path);
  g_free (output);
}

bool
cli_write_all (int fd, const void *data, size_t size)
{
  for (size_t done = 0; done < size;) {
    ssize_t written = write (fd, (const char *) data + done, size - done);

    if (written < 0 && errno != EINTR)
      return false;
    done += (size_t) MAX (written, 0);
  }
  return true;
}

/* The file may have appeared, changed or gone during the work. */
static void
take_over_permissions (CliOutput *output)
{
  CliOutputState *state = output->state;
  CliPermissions *present = state->force ? cli_permissions_read (output->path) : NULL;

  if (present) {
    g_clear_pointer (&state->replaced, cli_permissions_free);
    state->replaced = present;
  }
  if (state->replaced)
    cli_permissions_apply (state->replaced, output->fd);
}

/* A link comes first because it cannot replace a file that has appeared during the work. */
static bool
put_in_place (const CliOutput *output, GPtrArray *made_folders, GError **error)
{
  const CliOutputState *state = output->state;

  for (int tries = 0; tries < MOST_TRIES_AT_FOLDERS; tries++) {
    if (!state->makes_folders || cli_folders_make (output->path, made_folders)) {
      if (cli_draft_link (&state->draft, output->path))
        return true;
      if (!check_place (output->path, state->input, state->force, error))
        return false;
      if (cli_draft_rename (&state->draft, output->path))
        return true;
    }
    if (errno != ENOENT || !state->makes_folders)
      break;
  }
  return fail_with_errno (output, error);
}

bool
cli_output_commit (CliOutput *output, GError **error)
{
  g_autoptr (GPtrArray) made_folders = g_ptr_array_new_with_free_func (g_free);

  take_over_permissions (output);
  if (fsync (output->fd) != 0)
    return fail_with_errno (output, error);

  cli_interruption_hold ();
  bool is_placed = put_in_place (output, made_folders, error);
  if (is_placed) {
    g_clear_pointer (&output->state->unfinished, cli_unfinished_free);
    cli_draft_close (&output->state->draft);
    output->fd = -1;
  } else {
    cli_folders_unmake (made_folders);
  }
  cli_interruption_release ();
  return is_placed;
}

bool
cli_output_commit_bytes (CliOutput *output, GBytes *bytes, GError **error)
{
  return cli_write_all (output->fd, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes))
      ? cli_output_commit (output, error)
      : fail_with_errno (output, error);
}

bool
cli_output_commit_gguf (CliOutput *output, const StageGgufWriter *file, GError **error)
{
  if (!stage_gguf_writer_check_size (file, output->path, error))
    return false;

  g_autoptr (GBytes) bytes = stage_gguf_writer_bytes (file);
  return cli_output_commit_bytes (output, bytes, error);
}
