#include "gst/cli/syntax/boxes.h"

#include <libavutil/intreadwrite.h>
#include <unistd.h>

#include "gst/cli/syntax/chunks.h"

enum {
  LAST_FLAGS_OFFSET = 3,
  TRACK_IS_ENABLED = 1,
  /* In mdhd, by its version. */
  LANGUAGE_OFFSET = 20,
  LONG_LANGUAGE_OFFSET = 32,
  UNSPECIFIED_LANGUAGE = 0x7fff,
};

static bool
disable (CliChunk track)
{
  CliChunk flags = cli_chunk_find (track, "tkhd");
  guint8 last_flags;

  flags.start += LAST_FLAGS_OFFSET;
  cli_chunk_read (flags, &last_flags, 1);
  last_flags &= ~TRACK_IS_ENABLED;
  return !cli_chunk_is_found (flags) || pwrite (track.fd, &last_flags, 1, flags.start) >= 0;
}

/* QuickTime takes ISO 639's code too, as three letters of five bits. */
static bool
name_language (CliChunk track, const char *language)
{
  CliChunk header = cli_chunk_find (track, "mdia/mdhd");
  guint8 code[2];

  cli_chunk_read (header, code, 1);
  header.start += code[0] == 1 ? LONG_LANGUAGE_OFFSET : LANGUAGE_OFFSET;
  cli_chunk_read (header, code, sizeof code);
  if (AV_RB16 (code) != UNSPECIFIED_LANGUAGE || !language ||
      !g_regex_match_simple ("^(?!und)[a-z]{3}$", language, G_REGEX_RAW, 0))
    return true;
  AV_WB16 (code, (language[0] & 0x1f) << 10 | (language[1] & 0x1f) << 5 | (language[2] & 0x1f));
  return pwrite (track.fd, code, sizeof code, header.start) >= 0;
}

bool
cli_boxes_mend_tracks (int fd, const AVFormatContext *written)
{
  CliChunk movie = cli_chunk_find (cli_chunk_of_fd (fd, &cli_mp4_syntax), "moov"), track;

  while (cli_chunk_is_found (track = cli_chunk_next (&movie, "trak"))) {
    /* FFmpeg numbers them from 1, and adds those for chapters and timecode at the end. */
    guint32 index = cli_chunk_track_id (track) - 1;
    if (index >= written->nb_streams)
      continue;

    const AVStream *stream = written->streams[index];
    bool is_off = stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE &&
        !(stream->disposition & (AV_DISPOSITION_DEFAULT | AV_DISPOSITION_FORCED));
    if ((is_off && !disable (track)) ||
        !name_language (track, cli_tag (stream->metadata, "language")))
      return false;
  }
  return true;
}
