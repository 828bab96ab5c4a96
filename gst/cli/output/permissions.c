#include "gst/cli/output/permissions.h"

#include <errno.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define ACL_ATTRIBUTE "system.posix_acl_access"

enum {
  MOST_ATTRIBUTE_BYTES = 1 << 16 /* Linux's limit */
};

static bool
means_no_acl (int code)
{
  return code == ENODATA || code == ENOTSUP;
}

static GBytes *
read_acl (const char *path)
{
  g_autofree char *bytes = g_malloc (MOST_ATTRIBUTE_BYTES);
  ssize_t size = getxattr (path, ACL_ATTRIBUTE, bytes, MOST_ATTRIBUTE_BYTES);

  return size < 0 && means_no_acl (errno) ? NULL : g_bytes_new (bytes, (size_t) MAX (size, 0));
}

CliPermissions *
cli_permissions_read (const char *path)
{
  struct stat status;

  if (stat (path, &status) != 0)
    return NULL;

  CliPermissions *permissions = g_new (CliPermissions, 1);
  *permissions = (CliPermissions){
    .mode = status.st_mode & (S_IRWXU | S_IRWXG | S_IRWXO),
    .owner = status.st_uid,
    .group = status.st_gid,
    .acl = read_acl (path),
  };
  return permissions;
}

void
cli_permissions_free (CliPermissions *permissions)
{
  g_bytes_unref (permissions->acl);
  g_free (permissions);
}

/* With no ACL to keep, the one that the folder handed down has to go. */
static bool
write_acl (int fd, GBytes *acl)
{
  if (!acl)
    return fremovexattr (fd, ACL_ATTRIBUTE) == 0 || means_no_acl (errno);
  return g_bytes_get_size (acl) > 0 &&
      fsetxattr (fd, ACL_ATTRIBUTE, g_bytes_get_data (acl, NULL), g_bytes_get_size (acl), 0) == 0;
}

static bool
set_group (int fd, gid_t group)
{
  struct stat status;

  return fstat (fd, &status) == 0 &&
      (status.st_gid == group || fchown (fd, (uid_t) -1, group) == 0);
}

/* Under another group people move between "group" and "others", so each gets what both had. */
static mode_t
mode_for_any_group (mode_t mode)
{
  mode_t shared = mode & (mode >> 3) & S_IRWXO;

  return (mode & S_IRWXU) | shared << 3 | shared;
}

void
cli_permissions_apply (const CliPermissions *permissions, int fd)
{
  mode_t mode = permissions->mode;
  bool keeps_group = set_group (fd, permissions->group);

  /* An ACL can shut out people whom the mode lets in, so without it only the owner is safe. */
  if ((permissions->acl && !keeps_group) || !write_acl (fd, permissions->acl))
    mode &= S_IRWXU;
  /* FAT refuses both, and only root may give a file away. */
  (void) fchmod (fd, keeps_group ? mode : mode_for_any_group (mode));
  (void) !fchown (fd, permissions->owner, (gid_t) -1);
}
