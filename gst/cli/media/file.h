/* The bytes of an input: a local file or a pipe. Errors name it and the cause. */
#pragma once

#include <errno.h>
#include <sys/types.h>

#include "gst/cli/command.h"

/* What a demuxer has taken a file for. */
typedef enum {
  CLI_SEEMS_RECORDING,
  CLI_SEEMS_GUESSED, /* by its name, or by a few bytes that may be chance */
  CLI_SEEMS_OTHER,   /* a picture, a playlist, a film without sound */
} CliSeeming;

typedef struct {
  char *name; /* for messages */
  int fd;
  gint64 size; /* -1 for a pipe */
  bool may_be_cut;
  CliSeeming seems;
  /* While `remembers` is set, what is read of a pipe is kept, so that it can be read again. */
  bool remembers;
  GByteArray *head;
} CliFile;

/* "-" is standard input. Fails for a file that is missing, unreadable or empty, and unless
 * `may_be_cut`, for one with fewer bytes than its headers state. */
CliFile *cli_file_open (const char *path, bool may_be_cut, GError **error);
/* Takes over `fd`, unchecked. */
CliFile *cli_file_new (const char *name, int fd);
void cli_file_free (CliFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliFile, cli_file_free)

/* A scratch file that goes when it is closed, however the run ends. -1 sets errno. */
int cli_open_nameless (const char *folder);

/* Reads a pipe to its end, into a nameless file in the folder of `beside`, and becomes that. */
bool cli_file_spool (CliFile *file, const char *beside, GError **error);

/* The errno of a pipe that would have to remember more than its limit. */
#define CLI_FILE_HEAD_IS_FULL ENOBUFS

/* As pread(). A pipe must be read in order. */
ssize_t cli_file_read (CliFile *file, void *data, size_t size, gint64 offset);
