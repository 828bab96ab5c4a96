#include "gst/cli/syntax/chunks.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
  NAME_BYTES = 4,
  MOST_HEADER_BYTES = 24,
  /* Real files have their headers among the first few. */
  MOST_CHUNKS = 256,
};

struct CliChunkSyntax {
  unsigned first_at, header_bytes, name_at, size_at, size_bytes, alignment;
  bool is_little_endian, size_has_header;
  bool may_extend_size; /* a size of 1 means that eight bytes with the real one follow */
};

const CliChunkSyntax cli_riff_syntax = { 12, 8, 0, 4, 4, 2, .is_little_endian = true };
const CliChunkSyntax cli_w64_syntax = { 40, 24, 0, 16, 8, 8, .is_little_endian = true,
  .size_has_header = true };
const CliChunkSyntax cli_caf_syntax = { 8, 12, 0, 4, 8, .alignment = 1 };
const CliChunkSyntax cli_mp4_syntax = { 0, 8, 4, 0, 4, 1, .size_has_header = true,
  .may_extend_size = true };

CliChunk
cli_chunk_of_fd (int fd, const CliChunkSyntax *syntax)
{
  struct stat status;

  return (CliChunk){ fd, NULL, syntax, syntax->first_at,
    fstat (fd, &status) == 0 ? status.st_size : 0 };
}

CliChunk
cli_chunk_of_file (const CliFile *file, const CliChunkSyntax *syntax)
{
  return file->size >= 0 ? cli_chunk_of_fd (file->fd, syntax)
                         : (CliChunk){ -1, file->head, syntax, syntax->first_at, file->head->len };
}

void
cli_chunk_read (CliChunk chunk, void *data, size_t size)
{
  size_t count = (size_t) CLAMP (chunk.end - chunk.start, 0, (gint64) size);

  memset (data, 0, size);
  if (count > 0 && chunk.head)
    memcpy (data, chunk.head->data + chunk.start, count);
  else if (count > 0)
    (void) !pread (chunk.fd, data, count, chunk.start);
}

static bool
is_among (const guint8 *name, const char *names)
{
  for (; memcmp (name, names, NAME_BYTES) != 0; names += NAME_BYTES + 1)
    if (names[NAME_BYTES] != ',')
      return false;
  return true;
}

static guint64
integer (const guint8 *bytes, unsigned count, bool is_little_endian)
{
  guint64 value = 0;

  for (unsigned i = 0; i < count; i++)
    value = value << 8 | bytes[is_little_endian ? count - 1 - i : i];
  return value;
}

CliChunk
cli_chunk_next (CliChunk *within, const char *names)
{
  const CliChunkSyntax *syntax = within->syntax;

  for (unsigned i = 0; i < MOST_CHUNKS && within->end - within->start >= syntax->header_bytes;
       i++) {
    CliChunk chunk = *within;
    guint8 header[MOST_HEADER_BYTES];
    unsigned header_bytes = syntax->header_bytes;

    cli_chunk_read (chunk, header, sizeof header);

    guint64 size = integer (header + syntax->size_at, syntax->size_bytes, syntax->is_little_endian);
    if (syntax->may_extend_size && size == 1) {
      size = integer (header + header_bytes, sizeof size, false);
      header_bytes += sizeof size;
    }
    /* One that is too small wraps around, and so runs to the end, as a size of 0 does in MP4. */
    size -= syntax->size_has_header ? header_bytes : 0;
    chunk.start = MIN (chunk.start + header_bytes, chunk.end);
    size = MIN (size, (guint64) (chunk.end - chunk.start));
    chunk.end = chunk.start + (gint64) size;
    within->start = chunk.end + (gint64) (-size % syntax->alignment);
    if (is_among (header + syntax->name_at, names))
      return chunk;
  }
  within->start = within->end;
  return *within;
}

CliChunk
cli_chunk_find (CliChunk within, const char *path)
{
  CliChunk chunk = cli_chunk_next (&within, path);

  return path[NAME_BYTES] == '/' ? cli_chunk_find (chunk, path + NAME_BYTES + 1) : chunk;
}

guint32
cli_chunk_track_id (CliChunk track)
{
  guint8 header[24];

  cli_chunk_read (cli_chunk_find (track, "tkhd"), header, sizeof header);
  /* After two dates, which version 1 makes longer. */
  return (guint32) integer (header + (header[0] == 1 ? 20 : 12), sizeof (guint32), false);
}
