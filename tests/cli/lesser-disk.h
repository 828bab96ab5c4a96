/* Makes every file system lack a feature, for this process and all that it starts, for good. So
 * tests that need the feature must come first. Where the kernel cannot filter system calls, as
 * under an emulator, these skip the test and return false. */
#pragma once

#include <stdbool.h>

/* As on NFS: no O_TMPFILE. */
bool disk_lose_nameless_files (void);
/* As on FAT: no hard links either. */
bool disk_lose_links (void);

/* Whether the current folder still has O_TMPFILE. If not, the test is skipped. */
bool disk_has_nameless_files (void);
