/* Finds a chunk or a box in a file that is made of them, without disturbing its demuxer. */
#pragma once

#include "gst/cli/media/file.h"

typedef struct CliChunkSyntax CliChunkSyntax;
extern const CliChunkSyntax cli_riff_syntax, cli_w64_syntax, cli_caf_syntax, cli_mp4_syntax;

/* The bytes after a header. A chunk that is missing has none. */
typedef struct {
  int fd;
  const GByteArray *head; /* of a pipe, in its place; or NULL */
  const CliChunkSyntax *syntax;
  gint64 start, end;
} CliChunk;

CliChunk cli_chunk_of_file (const CliFile *file, const CliChunkSyntax *syntax);
/* Of a regular file, which may end anywhere. */
CliChunk cli_chunk_of_fd (int fd, const CliChunkSyntax *syntax);

/* The next with one of these names of four letters, such as "hev1,hvc1". `within` shrinks to what
 * follows it. */
CliChunk cli_chunk_next (CliChunk *within, const char *names);
/* The first at a path such as "mdia/hdlr". */
CliChunk cli_chunk_find (CliChunk within, const char *path);
/* Its first bytes, and zeros for those that it lacks. */
void cli_chunk_read (CliChunk chunk, void *data, size_t size);
/* Of MP4's box "trak"; 0 where it has none. */
guint32 cli_chunk_track_id (CliChunk track);

static inline bool
cli_chunk_is_found (CliChunk chunk)
{
  return chunk.start < chunk.end;
}
