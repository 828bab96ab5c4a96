#include "gst/cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* The output that a fatal signal discards. */
static const CliOutput *_Atomic unfinished;

static void
discard_and_die (int signal_number)
{
  const CliOutput *output = unfinished;

  if (output)
    unlink (output->temporary_path);
  if (output && signal_number != SIGPIPE)
    (void) !write (STDERR_FILENO, output->last_words, strlen (output->last_words));
  signal (signal_number, SIG_DFL);
  raise (signal_number);
}

static void
catch_fatal_signals (void)
{
  static const int fatal[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };

  for (size_t i = 0; i < G_N_ELEMENTS (fatal); i++)
    if (signal (fatal[i], discard_and_die) == SIG_IGN)
      signal (fatal[i], SIG_IGN); /* as nohup asked */
}

static bool
fail_with_errno (const CliOutput *output, GError **error)
{
  return cli_fail_on (error, CLI_EXIT_OUTPUT, output->path, "%s", g_strerror (errno));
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

CliOutput *
cli_output_new (const char *path, const char *input, bool force, GError **error)
{
  if (!check_place (path, input, force, error))
    return NULL;

  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *name = g_filename_display_name (path);
  g_autoptr (CliOutput) output = g_new0 (CliOutput, 1);

  output->path = g_strdup (path);
  output->temporary_path = g_build_filename (folder, ".soundstage-XXXXXX", NULL);
  output->last_words =
      g_strdup_printf ("\nsoundstage: %s: interrupted, so nothing was written\n", name);
  output->force = force;
  catch_fatal_signals ();
  unfinished = output;
  output->fd = g_mkstemp_full (output->temporary_path, O_RDWR | O_CLOEXEC, 0666);
  if (output->fd < 0) {
    fail_with_errno (output, error);
    return NULL;
  }
  return g_steal_pointer (&output);
}

void
cli_output_free (CliOutput *output)
{
  if (output->fd >= 0) {
    close (output->fd);
    unlink (output->temporary_path);
  }
  unfinished = NULL;
  g_free (output->last_words);
  g_free (output->temporary_path);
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

bool
cli_output_commit (CliOutput *output, GError **error)
{
  if (fsync (output->fd) != 0)
    return fail_with_errno (output, error);

  /* A file may have appeared during the work. A link cannot replace it, but not every file system
   * has links. */
  if (!output->force && link (output->temporary_path, output->path) == 0)
    return true;
  if (!check_place (output->path, NULL, output->force, error))
    return false;
  return rename (output->temporary_path, output->path) == 0 || fail_with_errno (output, error);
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
