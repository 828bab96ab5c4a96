/* An output file that appears whole or not at all, however the run ends. One that replaces a file
 * gets that file's permissions. Any number can be unfinished at once. */
#pragma once

#include "dsp/nn/gguf-writer.h"
#include "gst/cli/command.h"

typedef struct CliOutputState CliOutputState;

typedef struct {
  int fd; /* the temporary file, open for reading and writing, for a writer of its own */
  char *path;
  CliOutputState *state;
} CliOutput;

/* Call it before the long work: it fails at once where the file cannot be written, where it exists
 * and `force` is false, and where it is the file `input` (NULL, or "-" for standard input). */
CliOutput *cli_output_new (const char *path, const char *input, bool force, GError **error);
/* The same, but missing folders above it are made, and only when it is committed. */
CliOutput *cli_output_new_in_tree (const char *path, const char *input, bool force, GError **error);
/* Discards what was not committed. */
void cli_output_free (CliOutput *output);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliOutput, cli_output_free)

/* Writes all of it to any file. False sets errno. */
bool cli_write_all (int fd, const void *data, size_t size);

/* Puts the file in its place, and closes `fd`. */
bool cli_output_commit (CliOutput *output, GError **error);

/* These write the whole file first. */
bool cli_output_commit_bytes (CliOutput *output, GBytes *bytes, GError **error);
bool cli_output_commit_gguf (CliOutput *output, const StageGgufWriter *file, GError **error);

/* The entry for --force, over a gboolean. */
#define CLI_FORCE_OPTION(force) \
  { \
    "force", 'f', 0, G_OPTION_ARG_NONE, (force), "Replace OUT if it exists", NULL \
  }
