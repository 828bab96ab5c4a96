#include "gst/cli/extent.h"

#include "gst/cli/bytes.h"

typedef guint64 ReadInteger (CliBytes bytes, gsize offset, unsigned width);

/* Programs that write to a pipe put a size near 2 or 4 GiB in place of the one they cannot know. */
static bool
is_placeholder (guint64 size)
{
  return size >= 0xfffe0000 || (size >= 0x7f000000 && size <= 0x80010000);
}

/* The end of the chunk with the samples. Real files often get the size of the whole wrong. */
static guint64
chunked_end (CliBytes file, const char *samples_id, ReadInteger *read)
{
  enum {
    FIRST_CHUNK = 12,
    HEADER_BYTES = 8,
    RF64_DATA_SIZE = 28,
  };

  for (guint64 at = FIRST_CHUNK; at + HEADER_BYTES <= file.size;) {
    guint64 size = read (file, at + 4, 4);

    if (cli_bytes_match (file, at, samples_id) ||
        cli_bytes_match (file, at + HEADER_BYTES, "movi")) {
      if (cli_bytes_match (file, 0, "RF64"))
        return at + HEADER_BYTES + read (file, RF64_DATA_SIZE, 8);
      return is_placeholder (size) ? 0 : at + HEADER_BYTES + size;
    }
    at += HEADER_BYTES + size + size % 2;
  }
  return 0;
}

static guint64
mp4_end (CliBytes file)
{
  for (CliBytes rest = file; cli_bytes_box_size (rest) > 0;) {
    guint64 size = cli_bytes_box_size (rest);

    /* Anything else may be bytes that a program appended. */
    if (size > rest.size &&
        (cli_bytes_match (rest, 4, "mdat") || cli_bytes_match (rest, 4, "moov") ||
            cli_bytes_match (rest, 4, "moof")))
      return file.size - rest.size + size;
    rest = cli_bytes_from (rest, size);
  }
  return 0;
}

/* The end of the element with a four-byte name at `at`, or 0 if its size is marked unknown. */
static guint64
ebml_end (CliBytes file, guint64 at)
{
  guint first = (guint) cli_bytes_big_endian (file, at + 4, 1);
  if (first == 0)
    return 0;

  unsigned width = 9 - g_bit_storage (first);
  guint64 unknown = (G_GUINT64_CONSTANT (1) << 7 * width) - 1;
  guint64 size = cli_bytes_big_endian (file, at + 4, width) & unknown;
  return size == unknown ? 0 : at + 4 + width + size;
}

static guint64
matroska_end (CliBytes file)
{
  guint64 segment = ebml_end (file, 0);
  return cli_bytes_match (file, segment, "\x18\x53\x80\x67") ? ebml_end (file, segment) : 0;
}

/* The last page must be whole, and marked as the last. */
static guint64
ogg_end (CliBytes file)
{
  enum {
    FLAGS = 5,
    SEGMENT_COUNT = 26,
    HEADER_BYTES = 27,
    ENDS_STREAM = 0x4,
  };
  guint64 end = 0;
  bool ended = false;

  while (cli_bytes_match (file, end, "OggS")) {
    CliBytes page = cli_bytes_from (file, end);
    guint64 segments = cli_bytes_big_endian (page, SEGMENT_COUNT, 1);

    ended = cli_bytes_big_endian (page, FLAGS, 1) & ENDS_STREAM;
    end += HEADER_BYTES + segments;
    for (gsize i = 0; i < segments; i++)
      end += cli_bytes_big_endian (page, HEADER_BYTES + i, 1);
  }
  return ended ? end : end + HEADER_BYTES;
}

static guint64
mp3_end (CliBytes stream)
{
  enum {
    HAS_FRAMES = 0x1,
    HAS_BYTES = 0x2,
  };
  gsize xing = cli_bytes_xing_offset (stream);
  guint64 flags = xing ? cli_bytes_big_endian (stream, xing + 4, 4) : 0;

  return flags & HAS_BYTES ? cli_bytes_big_endian (stream, xing + (flags & HAS_FRAMES ? 12 : 8), 4)
                           : 0;
}

static double
flac_duration_s (CliBytes stream)
{
  /* In STREAMINFO: 20 bits of rate, 8 of channels and depth, and 36 of length. */
  guint64 fields = cli_bytes_big_endian (stream, 18, 8);
  guint64 rate_hz = fields >> 44, frames = fields & ((G_GUINT64_CONSTANT (1) << 36) - 1);

  return rate_hz ? (double) frames / (double) rate_hz : 0;
}

static CliExtent
read_extent (CliBytes file)
{
  if (cli_bytes_match (file, 0, "RIFF") || cli_bytes_match (file, 0, "RF64"))
    return (CliExtent){ .bytes = chunked_end (file, "data", cli_bytes_little_endian) };
  if (cli_bytes_match (file, 0, "FORM"))
    return (CliExtent){ .bytes = chunked_end (file, "SSND", cli_bytes_big_endian) };
  if (cli_bytes_match (file, 4, "ftyp"))
    return (CliExtent){ .bytes = mp4_end (file) };
  if (cli_bytes_match (file, 0, "\x1a\x45\xdf\xa3"))
    return (CliExtent){ .bytes = matroska_end (file) };
  if (cli_bytes_match (file, 0, "OggS"))
    return (CliExtent){ .bytes = ogg_end (file) };

  CliBytes stream = cli_bytes_from (file, cli_bytes_id3_size (file));
  if (cli_bytes_match (stream, 0, "fLaC"))
    return (CliExtent){ .duration_s = flac_duration_s (stream) };
  /* Encoders disagree on whether that size counts the tag, so it is not added. */
  return (CliExtent){ .bytes = mp3_end (stream) };
}

CliExtent
cli_extent_read (const char *path)
{
  g_autoptr (GMappedFile) file =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new (path, FALSE, NULL) : NULL;

  if (!file || g_mapped_file_get_length (file) == 0)
    return (CliExtent){ 0 };
  return read_extent ((CliBytes){
      (const guint8 *) g_mapped_file_get_contents (file), g_mapped_file_get_length (file) });
}
