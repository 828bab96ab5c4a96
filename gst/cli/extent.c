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

/* The last page must be whole. It need not end its stream, as in a recorded broadcast. */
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

static CliExtent
mp3_extent (CliBytes stream)
{
  enum {
    HAS_PACKETS_AND_BYTES = 0x3,
    HAS_SEEK_TABLE = 0x4,
    HAS_QUALITY = 0x8,
    IS_MPEG1 = 0x8,         /* in the frame's second byte */
    DELAY_AND_PADDING = 21, /* 12 bits each */
  };
  gsize offset = cli_bytes_xing_offset (stream);
  CliBytes xing = cli_bytes_from (stream, offset);
  guint64 flags = cli_bytes_big_endian (xing, 4, 4);

  if (offset == 0 || (flags & HAS_PACKETS_AND_BYTES) != HAS_PACKETS_AND_BYTES)
    return (CliExtent){ 0 };

  /* Encoders disagree on whether the size counts a tag before the stream, so that is not added. */
  CliExtent extent = { .stated_bytes = cli_bytes_big_endian (xing, 12, 4) };
  CliBytes lame = cli_bytes_from (
      xing, 16 + (flags & HAS_SEEK_TABLE ? 100 : 0) + (flags & HAS_QUALITY ? 4 : 0));
  guint64 coded = cli_bytes_big_endian (xing, 8, 4) * (stream.data[1] & IS_MPEG1 ? 1152 : 576);
  guint64 both = cli_bytes_big_endian (lame, DELAY_AND_PADDING, 3);
  guint64 delay = both >> 12, silence = delay + (both & 0xfff);

  if ((cli_bytes_match (lame, 0, "LAME") || cli_bytes_match (lame, 0, "Lav")) && silence > 0 &&
      silence < coded)
    extent.mp3 = (CliMp3Extent){ coded, delay, coded - silence };
  return extent;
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
  return mp3_extent (stream);
}

CliExtent
cli_extent_read (const char *path)
{
  g_autoptr (GMappedFile) file =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new (path, FALSE, NULL) : NULL;
  CliBytes bytes = cli_bytes_of_file (file);
  CliExtent extent = read_extent (bytes);

  extent.actual_bytes = bytes.size;
  return extent;
}
