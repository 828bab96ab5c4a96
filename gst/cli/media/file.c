#include "gst/cli/media/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gst/cli/media/bounds.h"
#include "gst/cli/output.h"
#include "gst/cli/syntax/extent.h"

enum {
  /* Of any pipe, so that its headers can be looked at. */
  ALWAYS_REMEMBERED_BYTES = 1 << 20
};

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

int
cli_open_nameless (const char *folder)
{
  int fd = -1;

#ifdef O_TMPFILE
  fd = open (folder, O_TMPFILE | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR);
#endif
  if (fd >= 0)
    return fd;

  /* On other file systems it has a name for an instant. */
  g_autofree char *path = g_build_filename (folder, ".soundstage-XXXXXX", NULL);
  if ((fd = g_mkstemp_full (path, O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR)) >= 0)
    unlink (path);
  return fd;
}

bool
cli_file_spool (CliFile *file, const char *beside, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (beside);
  int spool = cli_open_nameless (folder);
  char bytes[1 << 16];
  ssize_t count = 0;
  bool written = spool >= 0;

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
  if (file->remembers && file->head->len >= CLI_MOST_REMEMBERED_MB << 20) {
    errno = CLI_FILE_HEAD_IS_FULL;
    return -1;
  }

  ssize_t count = read (file->fd, data, size);
  if (count > 0 && (file->remembers || file->head->len < ALWAYS_REMEMBERED_BYTES))
    g_byte_array_append (file->head, data, (guint) count);
  return count;
}
