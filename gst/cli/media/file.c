#include "gst/cli/media/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gst/cli/media/extent.h"
#include "gst/cli/output.h"

CliFile *
cli_file_new (const char *name, int fd)
{
  CliFile *file = g_new0 (CliFile, 1);
  struct stat status;

  file->name = g_strdup (name);
  file->fd = fd;
  file->size = fstat (fd, &status) == 0 && S_ISREG (status.st_mode) ? status.st_size : -1;
  file->head = g_byte_array_new ();
  return file;
}

void
cli_file_free (CliFile *file)
{
  close (file->fd);
  g_byte_array_unref (file->head);
  g_free (file->name);
  g_free (file);
}

static bool
check_size (const CliFile *file, GError **error)
{
  if (file->size == 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, file->name, "is empty");
  if (file->size < 0 || file->may_be_cut)
    return true;

  guint64 stated_bytes = cli_extent_stated_bytes (file->fd);
  return stated_bytes <= (guint64) file->size ||
      cli_fail_on (error, CLI_EXIT_INPUT, file->name,
          "is cut short: it has %" G_GINT64_FORMAT " of at least %" G_GUINT64_FORMAT " bytes",
          file->size, stated_bytes);
}

CliFile *
cli_file_open (const char *path, bool may_be_cut, GError **error)
{
  bool is_stdin = g_str_equal (path, "-");
  const char *name = is_stdin ? "standard input" : path;

  if (is_stdin ? isatty (STDIN_FILENO) : g_file_test (path, G_FILE_TEST_IS_DIR)) {
    cli_fail_on (error, CLI_EXIT_INPUT, name, "is a %s", is_stdin ? "terminal" : "folder");
    return NULL;
  }
  int fd = is_stdin ? dup (STDIN_FILENO) : open (path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) {
    cli_fail_on (error, CLI_EXIT_INPUT, name, "%s", g_strerror (errno));
    return NULL;
  }

  g_autoptr (CliFile) file = cli_file_new (name, fd);
  file->may_be_cut = may_be_cut;
  return check_size (file, error) ? g_steal_pointer (&file) : NULL;
}

bool
cli_file_spool (CliFile *file, const char *beside, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (beside);
  g_autofree char *path = g_build_filename (folder, ".soundstage-XXXXXX", NULL);
  int spool = g_mkstemp (path);
  char bytes[1 << 16];
  ssize_t count = 0;
  bool written = spool >= 0;

  if (written)
    unlink (path);
  for (file->size = 0; written && (count = read (file->fd, bytes, sizeof bytes)) > 0;) {
    written = cli_write_all (spool, bytes, (size_t) count);
    file->size += count;
  }

  const char *cause = g_strerror (errno);
  close (file->fd);
  file->fd = spool;
  if (!written)
    return cli_fail_on (error, CLI_EXIT_OUTPUT, beside, "%s", cause);
  return count < 0 ? cli_fail_on (error, CLI_EXIT_INPUT, file->name, "%s", cause)
                   : check_size (file, error);
}

ssize_t
cli_file_read (CliFile *file, void *data, size_t size, gint64 offset)
{
  if (file->size >= 0)
    return pread (file->fd, data, size, offset);
  if (offset < file->head->len) {
    size = MIN (size, (size_t) (file->head->len - offset));
    memcpy (data, file->head->data + offset, size);
    return (ssize_t) size;
  }

  ssize_t count = read (file->fd, data, size);
  if (count > 0 && file->remembers)
    g_byte_array_append (file->head, data, (guint) count);
  return count;
}
