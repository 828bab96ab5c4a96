#include "gst/cli/syntax/extent.h"

#include <stdbool.h>

typedef struct {
  const guint8 *data;
  guint64 size;
} Bytes;

typedef guint64 ReadInteger (Bytes file, guint64 at, unsigned width);

static bool
has (Bytes file, guint64 at, const char *text)
{
  return at < file.size && strlen (text) <= file.size - at &&
      memcmp (file.data + at, text, strlen (text)) == 0;
}

/* 0 where it lies outside. */
static guint64
big_endian (Bytes file, guint64 at, unsigned width)
{
  guint64 value = 0;

  for (unsigned i = 0; at < file.size && width <= file.size - at && i < width; i++)
    value = value << 8 | file.data[at + i];
  return value;
}

static guint64
little_endian (Bytes file, guint64 at, unsigned width)
{
  return GUINT64_SWAP_LE_BE (big_endian (file, at, width)) >> (64 - 8 * width);
}

/* Programs that write to a pipe put a size near 2 or 4 GiB in place of the one they cannot know. */
static bool
is_placeholder (guint64 size)
{
  return size >= 0xfffe0000 || (size >= 0x7f000000 && size <= 0x80010000);
}

/* The end of the chunk with the samples. Real files often get the size of the whole wrong. */
static guint64
chunked_end (Bytes file, const char *samples_id, ReadInteger *read)
{
  enum {
    FIRST_CHUNK = 12,
    HEADER_BYTES = 8,
    RF64_DATA_SIZE = 28,
  };

  for (guint64 at = FIRST_CHUNK; at + HEADER_BYTES <= file.size;) {
    guint64 size = read (file, at + 4, 4);

    if (has (file, at, samples_id) || has (file, at + HEADER_BYTES, "movi")) {
      if (has (file, 0, "RF64"))
        return at + HEADER_BYTES + read (file, RF64_DATA_SIZE, 8);
      return is_placeholder (size) ? 0 : at + HEADER_BYTES + size;
    }
    at += HEADER_BYTES + size + size % 2;
  }
  return 0;
}

static guint64
mp4_end (Bytes file)
{
  enum {
    SIZE_FOLLOWS = 1,
    HEADER_BYTES = 8,
  };

  for (guint64 at = 0, size;; at += size) {
    if ((size = big_endian (file, at, 4)) == SIZE_FOLLOWS)
      size = big_endian (file, at + HEADER_BYTES, 8);
    if (size < HEADER_BYTES)
      return 0;
    /* Any other box may be bytes that a program appended. */
    if (size > file.size - at)
      return has (file, at + 4, "mdat") || has (file, at + 4, "moov") || has (file, at + 4, "moof")
          ? at + size
          : 0;
  }
}

/* Of an element with an id of four bytes; 0 if its size is marked unknown. An EBML number has one
 * byte more than it has leading zeros. */
static guint64
ebml_end (Bytes file, guint64 at)
{
  unsigned width = 9 - g_bit_storage (big_endian (file, at + 4, 1));
  guint64 unknown = (G_GUINT64_CONSTANT (1) << 7 * width) - 1;
  guint64 size = big_endian (file, at + 4, width) & unknown;

  return size == unknown ? 0 : at + 4 + width + size;
}

/* The last page must be whole. It need not end its stream, as in a recorded broadcast. */
static guint64
ogg_end (Bytes file)
{
  enum {
    SEGMENT_COUNT = 26,
    HEADER_BYTES = 27,
  };
  guint64 page = file.size;

  while (!has (file, page, "OggS"))
    page--;

  guint64 segments = big_endian (file, page + SEGMENT_COUNT, 1);
  guint64 end = page + HEADER_BYTES + segments;
  for (guint64 i = 0; i < segments; i++)
    end += big_endian (file, page + HEADER_BYTES + i, 1);
  return end;
}

/* Encoders disagree on whether the size counts a tag before the stream, so that is not added. */
static guint64
mp3_end (Bytes file)
{
  enum {
    ID3_SIZE = 6,
    ID3_HEADER_BYTES = 10,
    HAS_PACKETS_AND_BYTES = 0x3,
  };
  /* After the frame's header and side information, whose size depends on version and channels. */
  static const guint64 places[] = { 13, 21, 36 };
  guint64 frame = 0;

  if (has (file, 0, "ID3")) {
    for (int i = ID3_SIZE; i < ID3_HEADER_BYTES; i++)
      frame = frame << 7 | (big_endian (file, i, 1) & 0x7f);
    frame += ID3_HEADER_BYTES;
  }
  for (gsize i = 0; big_endian (file, frame, 2) >= 0xffe0 && i < G_N_ELEMENTS (places); i++) {
    guint64 xing = frame + places[i];

    if ((has (file, xing, "Xing") || has (file, xing, "Info")) &&
        (big_endian (file, xing + 4, 4) & HAS_PACKETS_AND_BYTES) == HAS_PACKETS_AND_BYTES)
      return big_endian (file, xing + 12, 4);
  }
  return 0;
}

guint64
cli_extent_stated_bytes (int fd)
{
  g_autoptr (GMappedFile) mapping = g_mapped_file_new_from_fd (fd, FALSE, NULL);
  if (!mapping)
    return 0;

  Bytes file = { (guint8 *) g_mapped_file_get_contents (mapping),
    g_mapped_file_get_length (mapping) };
  if (has (file, 0, "RIFF") || has (file, 0, "RF64"))
    return chunked_end (file, "data", little_endian);
  if (has (file, 0, "FORM"))
    return chunked_end (file, "SSND", big_endian);
  if (has (file, 4, "ftyp"))
    return mp4_end (file);
  /* A header, then one segment with everything else. */
  if (has (file, 0, "\x1a\x45\xdf\xa3"))
    return ebml_end (file, ebml_end (file, 0));
  return has (file, 0, "OggS") ? ogg_end (file) : mp3_end (file);
}
