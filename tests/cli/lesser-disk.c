#include "tests/cli/lesser-disk.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define NAMELESS_BIT (O_TMPFILE & ~O_DIRECTORY)

#if __has_include(<linux/seccomp.h>)
#include <linux/filter.h>
#include <linux/seccomp.h>
#define HAVE_SECCOMP
#endif

/* The call fails with `code` if its argument has one of `bits`. */
static bool
refuse (unsigned call, unsigned argument, unsigned bits, unsigned code)
{
#ifdef HAVE_SECCOMP
  unsigned low_word = offsetof (struct seccomp_data, args) + sizeof (guint64) * argument +
      (G_BYTE_ORDER == G_BIG_ENDIAN ? sizeof (guint32) : 0);
  struct sock_filter steps[] = {
    BPF_STMT (BPF_LD | BPF_W | BPF_ABS, offsetof (struct seccomp_data, nr)),
    BPF_JUMP (BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
    BPF_STMT (BPF_LD | BPF_W | BPF_ABS, low_word),
    BPF_JUMP (BPF_JMP | BPF_JSET | BPF_K, bits, 0, 1),
    BPF_STMT (BPF_RET | BPF_K, SECCOMP_RET_ERRNO | code),
    BPF_STMT (BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog program = { G_N_ELEMENTS (steps), steps };

  if (prctl (PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0 &&
      prctl (PR_SET_SECCOMP, (long) SECCOMP_MODE_FILTER, &program) == 0)
    return true;
#endif
  g_test_skip ("system calls cannot be filtered here");
  return false;
}

bool
disk_lose_nameless_files (void)
{
#ifdef SYS_open
  if (!refuse (SYS_open, 1, NAMELESS_BIT, EOPNOTSUPP))
    return false;
#endif
  return refuse (SYS_openat, 2, NAMELESS_BIT, EOPNOTSUPP);
}

bool
disk_lose_links (void)
{
#ifdef SYS_link
  if (!refuse (SYS_link, 0, G_MAXUINT32, EPERM))
    return false;
#endif
  return refuse (SYS_linkat, 1, G_MAXUINT32, EPERM) && disk_lose_nameless_files ();
}

bool
disk_has_nameless_files (void)
{
  int fd = open (".", O_TMPFILE | O_RDWR, 0600);

  if (fd < 0)
    g_test_skip ("this folder has no nameless files");
  else
    close (fd);
  return fd >= 0;
}
