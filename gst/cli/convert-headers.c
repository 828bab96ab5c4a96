#include "gst/cli/convert-headers.h"

#include <errno.h>
#include <gst/gst.h>
#include <unistd.h>

#include "gst/cli/bytes.h"

enum {
  AAC_DELAY_FRAMES = 1024, /* of FFmpeg's encoder */
  LAME_DELAY_FRAMES = 576,
};

/* The contents are empty if it cannot be mapped. */
static GMappedFile *
map (const CliWritten *written, CliBytes *contents)
{
  GMappedFile *file = g_mapped_file_new_from_fd (written->fd, FALSE, NULL);

  *contents = cli_bytes_of_file (file);
  return file;
}

static bool
fail_unexpected (const CliWritten *written, GError **error)
{
  return cli_fail_on (
      error, CLI_EXIT_FAILED, written->path, "GStreamer wrote a header of an unknown form");
}

static bool
overwrite (const CliWritten *written, gsize offset, const void *data, gsize size, GError **error)
{
  return pwrite (written->fd, data, size, (off_t) offset) == (ssize_t) size ||
      cli_fail_on (error, CLI_EXIT_OUTPUT, written->path, "%s", g_strerror (errno));
}

bool
cli_fix_wav_speakers (const CliWritten *written, GError **error)
{
  enum {
    RIFF_FORMAT_CHUNK = 12,
    RF64_FORMAT_CHUNK = 48,
    FORMAT_TAG = 8,
    CHANNEL_MASK = 28,
    EXTENSIBLE = 0xfffe,
    /* The side pair sits one bit lower than in GStreamer, which has a second LFE there. */
    WAV_SIDE_PAIR = STAGE_SIDE_PAIR >> 1,
  };
  CliBytes file;
  G_GNUC_UNUSED g_autoptr (GMappedFile) mapping = map (written, &file);
  bool is_rf64 = cli_bytes_match (file, 0, "RF64");
  gsize chunk = is_rf64 ? RF64_FORMAT_CHUNK : RIFF_FORMAT_CHUNK;
  uint64_t speakers = written->speakers.mask;
  guint32 mask = GUINT32_TO_LE (
      speakers & STAGE_SIDE_PAIR ? (speakers ^ STAGE_SIDE_PAIR) | WAV_SIDE_PAIR : speakers);

  if (!is_rf64 && file.size > G_MAXUINT32)
    return cli_fail_on (error, CLI_EXIT_OUTPUT, written->path,
        "the input is longer than it states, and too long for WAV; use .mka");
  if (written->speakers.channels <= 2)
    return true;
  if (!cli_bytes_match (file, chunk, "fmt ") ||
      cli_bytes_little_endian (file, chunk + FORMAT_TAG, 2) != EXTENSIBLE)
    return fail_unexpected (written, error);
  return overwrite (written, chunk + CHANNEL_MASK, &mask, sizeof mask, error);
}

static bool
is_sound_track (CliBytes track)
{
  enum {
    HANDLER_TYPE = 16
  };
  CliBytes handler = cli_bytes_child_box (cli_bytes_child_box (track, "mdia"), "hdlr");

  return cli_bytes_match (handler, HANDLER_TYPE, "soun");
}

static CliBytes
first_sound_track (CliBytes file)
{
  CliBytes tracks = cli_bytes_from (cli_bytes_next_box (&file, "moov"), CLI_BOX_HEADER_BYTES);
  CliBytes track;

  do
    track = cli_bytes_next_box (&tracks, "trak");
  while (track.size > 0 && !is_sound_track (track));
  return track;
}

bool
cli_fix_mp4_length (const CliWritten *written, GError **error)
{
  enum {
    VERSION = 8,
    FIRST_EDIT = 16,
    EDIT_BYTES = 12, /* duration, start in the media, and speed */
  };
  CliBytes file;
  G_GNUC_UNUSED g_autoptr (GMappedFile) mapping = map (written, &file);
  CliBytes edits =
      cli_bytes_child_box (cli_bytes_child_box (first_sound_track (file), "edts"), "elst");
  const guint32 edit[] = { GUINT32_TO_BE (written->frames), GUINT32_TO_BE (AAC_DELAY_FRAMES) };

  if (written->frames > G_MAXUINT32 - AAC_DELAY_FRAMES)
    return cli_fail_on (
        error, CLI_EXIT_OUTPUT, written->path, "the input is too long for MP4; use .mkv");
  if (edits.size < FIRST_EDIT + EDIT_BYTES || edits.data[VERSION] != 0)
    return fail_unexpected (written, error);
  /* The last edit plays the sound. One before it is a pause. */
  return overwrite (written, (gsize) (edits.data - file.data) + edits.size - EDIT_BYTES, edit,
      sizeof edit, error);
}

/* A constant bit rate needs no seek table, so LAME's extension of the header takes its place. */
bool
cli_fix_mp3_length (const CliWritten *written, GError **error)
{
  enum {
    FLAGS = 4,
    PACKETS = 8,
    BYTES = 12,
    LAME = 16,
    DELAY_AND_PADDING = LAME + 21, /* 12 bits each */
    HEADER_BYTES = LAME + 36,
    HAS_PACKETS_AND_BYTES = 0x3,
    LOWEST_MPEG1_RATE_HZ = 32000,
  };
  CliBytes file;
  G_GNUC_UNUSED g_autoptr (GMappedFile) mapping = map (written, &file);
  gsize start = cli_bytes_id3_size (file);
  gsize xing = cli_bytes_xing_offset (cli_bytes_from (file, start));
  guint64 packet_frames = written->rate_hz >= LOWEST_MPEG1_RATE_HZ ? 1152 : 576;
  guint64 padding = written->packets * packet_frames - LAME_DELAY_FRAMES - written->frames;
  guint8 header[HEADER_BYTES] = { 'I', 'n', 'f', 'o', [LAME] = 'L', 'A', 'M', 'E' };

  if (xing == 0 || padding >= 1 << 12)
    return fail_unexpected (written, error);
  GST_WRITE_UINT32_BE (header + FLAGS, HAS_PACKETS_AND_BYTES);
  GST_WRITE_UINT32_BE (header + PACKETS, (guint32) written->packets);
  GST_WRITE_UINT32_BE (header + BYTES, (guint32) (file.size - start));
  GST_WRITE_UINT24_BE (header + DELAY_AND_PADDING, (guint32) (LAME_DELAY_FRAMES << 12 | padding));
  return overwrite (written, start + xing, header, sizeof header, error);
}

/* The plain text is shorter, and Matroska lets zeros follow it. */
static bool
unquote_tag (const CliWritten *written, CliBytes file, CliBytes tag, GError **error)
{
  g_autofree char *quoted = g_strndup ((const char *) tag.data, tag.size);
  g_auto (GValue) text = G_VALUE_INIT;

  if (quoted[0] != '"' || !gst_value_deserialize (g_value_init (&text, G_TYPE_STRING), quoted))
    return true;

  g_autofree char *requoted = gst_value_serialize (&text);
  g_autofree char *plain = g_strndup (g_value_get_string (&text), tag.size);
  return !g_str_equal (requoted, quoted) ||
      overwrite (written, (gsize) (tag.data - file.data), plain, tag.size, error);
}

/* `path` lists the ids that lead from these elements down to a tag's text, and ends with 0. */
static bool
unquote_tags (const CliWritten *written, CliBytes file, CliBytes elements, const guint32 *path,
    GError **error)
{
  if (*path == 0)
    return unquote_tag (written, file, elements, error);
  for (CliEbmlElement element; (element = cli_bytes_ebml_element (elements)).id != 0;) {
    CliBytes content = cli_bytes_from (elements, element.header_size);

    elements = cli_bytes_from (content, element.content_size);
    content.size -= elements.size;
    if (element.id == *path && !unquote_tags (written, file, content, path + 1, error))
      return false;
  }
  return true;
}

bool
cli_fix_matroska_tags (const CliWritten *written, GError **error)
{
  /* Segment, Tags, Tag, SimpleTag and TagString. */
  static const guint32 path[] = { 0x18538067, 0x1254c367, 0x7373, 0x67c8, 0x4487, 0 };
  CliBytes file;
  G_GNUC_UNUSED g_autoptr (GMappedFile) mapping = map (written, &file);

  return unquote_tags (written, file, file, path, error);
}
