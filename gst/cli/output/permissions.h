/* Who may use a file, carried over to the file that replaces it. */
#pragma once

#include <glib.h>
#include <sys/types.h>

typedef struct {
  mode_t mode;
  uid_t owner;
  gid_t group;
  GBytes *acl; /* NULL if the mode says it all, and empty if it could not be read */
} CliPermissions;

/* NULL if there is no such file. */
CliPermissions *cli_permissions_read (const char *path);
void cli_permissions_free (CliPermissions *permissions);

/* Gives the file as much of them as we may. Where a part cannot be kept, the rest is narrowed so
 * that nobody gains access. */
void cli_permissions_apply (const CliPermissions *permissions, int fd);
