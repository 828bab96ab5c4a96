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

/* A header, then one segment with everything else. */
static guint64
matroska_end (CliBytes file)
{
  CliEbmlElement header = cli_bytes_ebml_element (file);
  guint64 start = header.header_size + header.content_size;
  CliEbmlElement segment = cli_bytes_ebml_element (cli_bytes_from (file, start));

  return start + segment.header_size + segment.content_size;
}

/* The last page must be whole. It need not end its stream: that of a recorded broadcast does not.
 */
static guint64
ogg_end (CliBytes file)
{
  enum {
    SEGMENT_COUNT = 26,
    HEADER_BYTES = 27,
  };
  gsize start = file.size;

  while (!cli_bytes_match (file, start, "OggS"))
    start--;

  CliBytes page = cli_bytes_from (file, start);
  guint64 segments = cli_bytes_big_endian (page, SEGMENT_COUNT, 1);
  guint64 end = start + HEADER_BYTES + segments;
  for (gsize i = 0; i < segments; i++)
    end += cli_bytes_big_endian (page, HEADER_BYTES + i, 1);
  return end;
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
    return (CliExtent){ .stated_bytes = chunked_end (file, "data", cli_bytes_little_endian) };
  if (cli_bytes_match (file, 0, "FORM"))
    return (CliExtent){ .stated_bytes = chunked_end (file, "SSND", cli_bytes_big_endian) };
  if (cli_bytes_match (file, 4, "ftyp"))
    return (CliExtent){ .stated_bytes = mp4_end (file) };
  if (cli_bytes_match (file, 0, "\x1a\x45\xdf\xa3"))
    return (CliExtent){ .stated_bytes = matroska_end (file) };
  if (cli_bytes_match (file, 0, "OggS"))
    return (CliExtent){ .stated_bytes = ogg_end (file) };

  CliBytes stream = cli_bytes_from (file, cli_bytes_id3_size (file));
  if (cli_bytes_match (stream, 0, "fLaC"))
    return (CliExtent){ .stated_s = flac_duration_s (stream) };
  /* Encoders disagree on whether that size counts the tag, so it is not added. */
  return (CliExtent){ .stated_bytes = mp3_end (stream) };
}

CliExtent
cli_extent_read (const char *path)
{
  g_autoptr (GMappedFile) file =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new (path, FALSE, NULL) : NULL;

  if (!file || g_mapped_file_get_length (file) == 0)
    return (CliExtent){ 0 };

  CliExtent extent = read_extent ((CliBytes){
      (const guint8 *) g_mapped_file_get_contents (file), g_mapped_file_get_length (file) });
  extent.actual_bytes = g_mapped_file_get_length (file);
  return extent;
}
