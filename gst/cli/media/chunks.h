/* Finds a chunk or a box in a file that is made of them, without disturbing its demuxer. */
#pragma once

#include "gst/cli/media/file.h"

typedef struct CliChunkSyntax CliChunkSyntax;
extern const CliChunkSyntax cli_riff_syntax, cli_w64_syntax, cli_caf_syntax, cli_mp4_syntax;

/* The bytes after a header. A chunk that is missing has none. */
typedef struct {
  CliFile *file;
  const CliChunkSyntax *syntax;
  gint64 start, end;
} CliChunk;

CliChunk cli_chunk_of_file (CliFile *file, const CliChunkSyntax *syntax);
/* The first in `parent` whose name starts with these four letters. */
CliChunk cli_chunk_find (CliChunk parent, const char *name);
/* Its first bytes, and zeros for those that it lacks. */
void cli_chunk_read (CliChunk chunk, void *data, size_t size);
