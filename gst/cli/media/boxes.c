#include "gst/cli/media/boxes.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <unistd.h>

#define SUBTITLE_HANDLERS "sbtl,subt,subp,text,clcp"

enum {
  HEADER_BYTES = 8,
  TYPE_BYTES = 4,
  HANDLER_TYPE_OFFSET = 8,
  LAST_FLAGS_OFFSET = 3,
  TRACK_IS_ENABLED = 1,
};

CliBox
cli_box_next (int fd, CliBox *within, const char *types)
{
  guint8 header[2 * HEADER_BYTES] = { 0 };

  while (within->start < within->end &&
      pread (fd, header, sizeof header, within->start) >= HEADER_BYTES) {
    bool is_long = AV_RB32 (header) == 1;
    gint64 size = is_long ? (gint64) AV_RB64 (header + HEADER_BYTES) : AV_RB32 (header);
    CliBox box = { within->start + (is_long ? 2 * HEADER_BYTES : HEADER_BYTES),
      within->start + size };

    if (box.end < box.start)
      break;
    within->start = box.end;
    header[HEADER_BYTES] = '\0';
    if (av_match_name ((char *) header + HEADER_BYTES - TYPE_BYTES, types))
      return box;
  }
  return (CliBox){ 0, 0 };
}

CliBox
cli_box_find (int fd, CliBox within, const char *path)
{
  g_auto (GStrv) types = g_strsplit (path, "/", -1);

  for (char **type = types; *type; type++)
    within = cli_box_next (fd, &within, *type);
  return within;
}

bool
cli_boxes_disable_subtitles (int fd)
{
  CliBox movie = cli_box_find (fd, CLI_WHOLE_FILE, "moov");

  for (CliBox track; (track = cli_box_next (fd, &movie, "trak")).end > 0;) {
    CliBox handler = cli_box_find (fd, track, "mdia/hdlr");
    CliBox header = cli_box_find (fd, track, "tkhd");
    char type[TYPE_BYTES + 1] = "";
    guint8 flags;

    if (handler.end == 0 || header.end == 0 ||
        pread (fd, type, TYPE_BYTES, handler.start + HANDLER_TYPE_OFFSET) < 0 ||
        !av_match_name (type, SUBTITLE_HANDLERS) ||
        pread (fd, &flags, 1, header.start + LAST_FLAGS_OFFSET) < 1)
      continue;
    flags &= ~TRACK_IS_ENABLED;
    if (pwrite (fd, &flags, 1, header.start + LAST_FLAGS_OFFSET) < 0)
      return false;
  }
  return true;
}
