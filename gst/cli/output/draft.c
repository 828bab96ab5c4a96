#include "gst/cli/output/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

/* A digest, because the name itself may be as long as a name can be. */
static char *
hidden_path_for (const char *folder, const char *name)
{
  g_autofree char *digest = g_compute_checksum_for_string (G_CHECKSUM_SHA256, name, -1);

  return g_strdup_printf ("%s/.soundstage-%.16s", folder, digest);
}

static char *
proc_path_of (int fd)
{
  return g_strdup_printf ("/proc/self/fd/%d", fd);
}

static bool
is_at (int fd, const char *path)
{
  struct stat opened, named;

  return fstat (fd, &opened) == 0 && stat (path, &named) == 0 && opened.st_dev == named.st_dev &&
      opened.st_ino == named.st_ino;
}

static bool
fail_with (int code)
{
  errno = code;
  return false;
}

static bool
remove_unless_locked (const char *path)
{
  const int flags = O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
  /* NFS locks only a file that is open for writing. */
  int fd = open (path, O_WRONLY | flags), code = 0;

  if (fd < 0 && errno == EACCES)
    fd = open (path, O_RDONLY | flags);
  if (fd < 0)
    return errno == ENOENT;
  /* Where there are no locks the later run wins, and the earlier one fails at its end. */
  if (flock (fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    code = EBUSY;
  else if (is_at (fd, path) && unlink (path) != 0)
    code = errno;
  close (fd);
  return code == 0 || fail_with (code);
}

bool
cli_draft_remove_leftover (const char *folder, const char *name)
{
  g_autofree char *path = hidden_path_for (folder, name);

  return remove_unless_locked (path);
}

static bool
open_nameless (CliDraft *draft, const char *folder, mode_t mode)
{
  int fd = open (folder, O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
  g_autofree char *proc_path = proc_path_of (fd);

  if (fd < 0)
    return false;
  /* Only through /proc can it get a name. */
  if (!is_at (fd, proc_path)) {
    close (fd);
    return false;
  }
  (void) flock (fd, LOCK_EX | LOCK_NB); /* for its moment under the hidden name */
  draft->fd = fd;
  return true;
}

static bool
open_hidden (CliDraft *draft, const char *folder, const char *name, mode_t mode)
{
  g_autofree char *path = hidden_path_for (folder, name);

  if (!remove_unless_locked (path))
    return false;

  int fd = open (path, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
  if (fd < 0)
    return fail_with (errno == EEXIST ? EBUSY : errno);
  /* Until it is locked, another run can take it for a leftover. */
  if ((flock (fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) || !is_at (fd, path)) {
    close (fd);
    return fail_with (EBUSY);
  }
  draft->fd = fd;
  draft->hidden_path = g_steal_pointer (&path);
  return true;
}

/* Each draft holds a descriptor, and the usual soft limit is only 1,024. */
static void
keep_descriptors_spare (int fd)
{
  struct rlimit limit;

  if (getrlimit (RLIMIT_NOFILE, &limit) == 0 && (rlim_t) fd > limit.rlim_cur / 2) {
    limit.rlim_cur = MIN (2 * limit.rlim_cur, limit.rlim_max);
    setrlimit (RLIMIT_NOFILE, &limit);
  }
}

bool
cli_draft_open (CliDraft *draft, const char *folder, const char *name, mode_t mode)
{
  *draft = (CliDraft){ .fd = -1, .process = getpid () };
  if (!open_nameless (draft, folder, mode) && !open_hidden (draft, folder, name, mode))
    return false;
  keep_descriptors_spare (draft->fd);
  return true;
}

static bool
has_hidden_name (const CliDraft *draft)
{
  return draft->hidden_path && is_at (draft->fd, draft->hidden_path);
}

bool
cli_draft_link (const CliDraft *draft, const char *path)
{
  g_autofree char *proc_path = proc_path_of (draft->fd);

  if (!draft->hidden_path)
    return linkat (AT_FDCWD, proc_path, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
  return has_hidden_name (draft) ? link (draft->hidden_path, path) == 0 : fail_with (EBUSY);
}

/* A link cannot replace a file, so a nameless draft goes by way of a hidden name. */
static bool
rename_nameless (const CliDraft *draft, const char *path)
{
  g_autofree char *folder = g_path_get_dirname (path), *name = g_path_get_basename (path);
  g_autofree char *hidden = hidden_path_for (folder, name);

  if (!cli_draft_link (draft, hidden)) {
    g_autofree char *unique = g_uuid_string_random ();

    g_free (hidden);
    hidden = hidden_path_for (folder, unique);
    if (!cli_draft_link (draft, hidden))
      return false;
  }
  if (rename (hidden, path) == 0)
    return true;

  int code = errno;
  unlink (hidden);
  return fail_with (code);
}

bool
cli_draft_rename (const CliDraft *draft, const char *path)
{
  if (!draft->hidden_path)
    return rename_nameless (draft, path);
  return has_hidden_name (draft) ? rename (draft->hidden_path, path) == 0 : fail_with (EBUSY);
}

void
cli_draft_close (CliDraft *draft)
{
  if (draft->process == getpid () && has_hidden_name (draft))
    unlink (draft->hidden_path);
  if (draft->fd >= 0)
    close (draft->fd);
  draft->fd = -1;
  g_clear_pointer (&draft->hidden_path, g_free);
}
