#include "gst/cli/bytes.h"

#include <string.h>

CliBytes
cli_bytes_of_file (GMappedFile *file)
{
  gsize size = file ? g_mapped_file_get_length (file) : 0;
  return (CliBytes){ (const guint8 *) (size > 0 ? g_mapped_file_get_contents (file) : ""), size };
}

CliBytes
cli_bytes_from (CliBytes bytes, guint64 offset)
{
  offset = MIN (offset, bytes.size);
  return (CliBytes){ bytes.data + offset, bytes.size - offset };
}

bool
cli_bytes_match (CliBytes bytes, gsize offset, const char *text)
{
  CliBytes rest = cli_bytes_from (bytes, offset);
  return rest.size >= strlen (text) && memcmp (rest.data, text, strlen (text)) == 0;
}

guint64
cli_bytes_big_endian (CliBytes bytes, gsize offset, unsigned width)
{
  CliBytes rest = cli_bytes_from (bytes, offset);
  guint64 value = 0;

  for (unsigned i = 0; width <= rest.size && i < width; i++)
    value = value << 8 | rest.data[i];
  return value;
}

guint64
cli_bytes_little_endian (CliBytes bytes, gsize offset, unsigned width)
{
  return GUINT64_SWAP_LE_BE (cli_bytes_big_endian (bytes, offset, width)) >> (64 - 8 * width);
}

gsize
cli_bytes_id3_size (CliBytes bytes)
{
  enum {
    SIZE_OFFSET = 6,
    HEADER_BYTES = 10
  };
  gsize size = 0;

  if (bytes.size < HEADER_BYTES || !cli_bytes_match (bytes, 0, "ID3"))
    return 0;
  for (int i = SIZE_OFFSET; i < HEADER_BYTES; i++)
    size = size << 7 | (bytes.data[i] & 0x7f);
  return HEADER_BYTES + size;
}

gsize
cli_bytes_xing_offset (CliBytes frame)
{
  /* After the frame's header and side information, whose size depends on version and channels. */
  static const gsize places[] = { 13, 21, 36 };

  if (cli_bytes_big_endian (frame, 0, 2) < 0xffe0)
    return 0;
  for (gsize i = 0; i < G_N_ELEMENTS (places); i++)
    if (cli_bytes_match (frame, places[i], "Xing") || cli_bytes_match (frame, places[i], "Info"))
      return places[i];
  return 0;
}

guint64
cli_bytes_box_size (CliBytes bytes)
{
  enum {
    SIZE_FOLLOWS = 1
  };
  guint64 size = cli_bytes_big_endian (bytes, 0, 4);

  if (size == SIZE_FOLLOWS)
    size = cli_bytes_big_endian (bytes, CLI_BOX_HEADER_BYTES, 8);
  return size >= CLI_BOX_HEADER_BYTES ? size : 0;
}

CliBytes
cli_bytes_next_box (CliBytes *boxes, const char *type)
{
  for (guint64 size; (size = cli_bytes_box_size (*boxes)) > 0 && size <= boxes->size;) {
    CliBytes box = { boxes->data, size };

    *boxes = cli_bytes_from (*boxes, size);
    if (cli_bytes_match (box, 4, type))
      return box;
  }
  return (CliBytes){ boxes->data, 0 };
}

CliBytes
cli_bytes_child_box (CliBytes parent, const char *type)
{
  CliBytes children = cli_bytes_from (parent, CLI_BOX_HEADER_BYTES);
  return cli_bytes_next_box (&children, type);
}

/* An EBML number has one byte more than it has leading zeros. 0 if there is none. */
static unsigned
ebml_width (CliBytes bytes, gsize offset)
{
  guint first = (guint) cli_bytes_big_endian (bytes, offset, 1);
  return first ? 9 - g_bit_storage (first) : 0;
}

CliEbmlElement
cli_bytes_ebml_element (CliBytes bytes)
{
  unsigned id_width = ebml_width (bytes, 0), size_width = ebml_width (bytes, id_width);
  guint64 unknown = (G_GUINT64_CONSTANT (1) << 7 * size_width) - 1;
  guint64 size = cli_bytes_big_endian (bytes, id_width, size_width) & unknown;

  if (size_width == 0)
    return (CliEbmlElement){ 0 };
  return (CliEbmlElement){ (guint32) cli_bytes_big_endian (bytes, 0, id_width),
    id_width + size_width, size == unknown ? 0 : size };
}
