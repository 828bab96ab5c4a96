#include "gst/cli/syntax/boxes.h"

#include <libavutil/avstring.h>
#include <unistd.h>

#include "gst/cli/syntax/chunks.h"

#define SUBTITLE_HANDLERS "sbtl,subt,subp,text,clcp"

enum {
  TYPE_BYTES = 4,
  HANDLER_TYPE_OFFSET = 8,
  LAST_FLAGS_OFFSET = 3,
  TRACK_IS_ENABLED = 1,
};

bool
cli_boxes_disable_subtitles (int fd)
{
  CliChunk movie = cli_chunk_find (cli_chunk_of_fd (fd, &cli_mp4_syntax), "moov"), track;

  while (cli_chunk_is_found (track = cli_chunk_next (&movie, "trak"))) {
    CliChunk handler = cli_chunk_find (track, "mdia/hdlr"), flags = cli_chunk_find (track, "tkhd");
    char type[TYPE_BYTES + 1] = "";
    guint8 last_flags;

    handler.start += HANDLER_TYPE_OFFSET;
    flags.start += LAST_FLAGS_OFFSET;
    cli_chunk_read (handler, type, TYPE_BYTES);
    cli_chunk_read (flags, &last_flags, 1);
    last_flags &= ~TRACK_IS_ENABLED;
    if (cli_chunk_is_found (flags) && *type && av_match_name (type, SUBTITLE_HANDLERS) &&
        pwrite (fd, &last_flags, 1, flags.start) < 0)
      return false;
  }
  return true;
}
