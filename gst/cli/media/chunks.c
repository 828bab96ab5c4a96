#include "gst/cli/media/chunks.h"

#include <string.h>

enum {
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
cli_chunk_of_file (CliFile *file, const CliChunkSyntax *syntax)
{
  return (CliChunk){ file, syntax, syntax->first_at, MAX (file->size, file->head->len) };
}

void
cli_chunk_read (CliChunk chunk, void *data, size_t size)
{
  memset (data, 0, size);
  if (chunk.start < chunk.end)
    cli_file_peek (
        chunk.file, data, (size_t) MIN ((gint64) size, chunk.end - chunk.start), chunk.start);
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
cli_chunk_find (CliChunk parent, const char *name)
{
  const CliChunkSyntax *syntax = parent.syntax;

  for (unsigned i = 0; i < MOST_CHUNKS && parent.end - parent.start >= MOST_HEADER_BYTES; i++) {
    guint8 header[MOST_HEADER_BYTES];
    unsigned header_bytes = syntax->header_bytes;

    cli_chunk_read (parent, header, sizeof header);

    guint64 size = integer (header + syntax->size_at, syntax->size_bytes, syntax->is_little_endian);
    if (syntax->may_extend_size && size == 1) {
      size = integer (header + header_bytes, sizeof size, false);
      header_bytes += sizeof size;
    }
    /* One that is too small wraps around, and so runs to the end, as a size of 0 does in MP4. */
    size -= syntax->size_has_header ? header_bytes : 0;
    parent.start += header_bytes;
    size = MIN (size, (guint64) (parent.end - parent.start));
    if (memcmp (header + syntax->name_at, name, 4) == 0)
      return (CliChunk){ parent.file, syntax, parent.start, parent.start + (gint64) size };
    parent.start += (gint64) (size + -size % syntax->alignment);
  }
  parent.start = parent.end;
  return parent;
}
