#include "gst/cli/convert-unread.h"

#include <stdio.h>

#include "gst/cli/bytes.h"

#define TAG_ID3V2_FRAME "private-id3v2-frame" /* one that id3demux does not know */

typedef struct {
  bool chapters;
  int tracks;
} Unread;

/* Chapters are either Nero's list, or a text track to which another track refers. */
static Unread
unread_of_mp4 (const CliSurvey *input)
{
  g_autoptr (GMappedFile) mapping = g_mapped_file_new (input->path, FALSE, NULL);
  CliBytes file = cli_bytes_of_file (mapping);
  CliBytes movie = cli_bytes_next_box (&file, "moov");
  CliBytes boxes = cli_bytes_from (movie, CLI_BOX_HEADER_BYTES);
  bool has_list = cli_bytes_child_box (cli_bytes_child_box (movie, "udta"), "chpl").size > 0;
  bool has_track = false;
  int tracks = 0;

  for (CliBytes track; (track = cli_bytes_next_box (&boxes, "trak")).size > 0; tracks++)
    has_track |= cli_bytes_child_box (cli_bytes_child_box (track, "tref"), "chap").size > 0;
  return (Unread){ has_list || has_track, tracks - has_track - (int) input->streams->len };
}

static bool
has_id3_chapters (const GstTagList *tags)
{
  for (guint i = 0; i < gst_tag_list_get_tag_size (tags, TAG_ID3V2_FRAME); i++) {
    GstSample *frame =
        gst_value_get_sample (gst_tag_list_get_value_index (tags, TAG_ID3V2_FRAME, i));

    if (gst_buffer_memcmp (gst_sample_get_buffer (frame), 0, "CHAP", 4) == 0)
      return true;
  }
  return false;
}

static bool
has_comment_chapters (const GstTagList *tags)
{
  const char *text;

  for (guint i = 0; gst_tag_list_peek_string_index (tags, GST_TAG_EXTENDED_COMMENT, i, &text); i++)
    if (g_regex_match_simple ("^CHAPTER[0-9]+=", text, G_REGEX_CASELESS, 0))
      return true;
  return false;
}

static void
warn (const CliSurvey *input, const char *what)
{
  g_autofree char *name = g_filename_display_name (input->path);

  fprintf (stderr, "soundstage: %s: leaving out %s, which GStreamer cannot read\n", name, what);
}

void
cli_warn_of_unread (const CliSurvey *input, const CliFormat *output)
{
  Unread mp4 = unread_of_mp4 (input);

  if (mp4.chapters || has_id3_chapters (input->tags) ||
      (has_comment_chapters (input->tags) && !(output->holds & CLI_HOLDS_COMMENTS)))
    warn (input, "the chapters");
  if (mp4.tracks > 0)
    warn (input, mp4.tracks == 1 ? "a track" : "some tracks");
}
