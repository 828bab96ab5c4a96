#include "gst/cli/copy/check.h"

#include "gst/cli/copy/tags.h"
#include "gst/cli/copy/title.h"

/* Formats name a tag in their own ways, so it is the value that tells. Some values are rewritten,
 * as numbers and times are, and then the name must do. */
static bool
has_tag (const AVDictionary *tags, const AVDictionaryEntry *wanted)
{
  for (const AVDictionaryEntry *tag = NULL; (tag = cli_next_tag (tags, tag));)
    if (g_str_equal (tag->value, wanted->value) || g_ascii_strcasecmp (tag->key, wanted->key) == 0)
      return true;
  return false;
}

static void
list_lost_tags (const AVDictionary *tags, const AVFormatContext *out, GString *keys)
{
  for (const AVDictionaryEntry *tag = NULL; (tag = cli_next_tag (tags, tag));) {
    bool kept = has_tag (out->metadata, tag) || g_str_equal (tag->value, "und");

    for (unsigned i = 0; i < out->nb_streams; i++)
      kept |= has_tag (out->streams[i]->metadata, tag);
    for (unsigned i = 0; i < out->nb_programs; i++)
      kept |= has_tag (out->programs[i]->metadata, tag);
    g_autofree char *key = g_utf8_make_valid (tag->key, -1);
    if (!kept && !strstr (keys->str, key))
      cli_list_append (keys, ", ", key);
  }
}

static void
compare_streams (const AVStream *in, const AVStream *out, GPtrArray *losses)
{
  static const struct {
    const char *name;
    enum AVPacketSideDataType side_data;
  } kinds[] = {
    { "rotation", AV_PKT_DATA_DISPLAYMATRIX },
    { "HDR mastering display", AV_PKT_DATA_MASTERING_DISPLAY_METADATA },
    { "HDR light levels", AV_PKT_DATA_CONTENT_LIGHT_LEVEL },
    { "Dolby Vision record", AV_PKT_DATA_DOVI_CONF },
    { "3D arrangement", AV_PKT_DATA_STEREO3D },
    { "spherical projection", AV_PKT_DATA_SPHERICAL },
    { "colour profile", AV_PKT_DATA_ICC_PROFILE },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++)
    if (cli_stream_side_data (in, kinds[i].side_data) &&
        !cli_stream_side_data (out, kinds[i].side_data))
      g_ptr_array_add (losses, g_strdup_printf ("the %s of stream %d", kinds[i].name, in->index));
}

/* Video is copied whole and in order, or not at all. */
static const AVStream *
counterpart (const AVFormatContext *in, const AVStream *stream, const AVFormatContext *out)
{
  int earlier = 0;

  for (int i = 0; i < stream->index; i++)
    earlier += cli_stream_is_video (in->streams[i]);
  for (unsigned i = 0; i < out->nb_streams; i++)
    if (cli_stream_is_video (out->streams[i]) && earlier-- == 0)
      return out->streams[i];
  return NULL;
}

void
cli_check_losses (const CliDemuxer *in, const CliDemuxer *out, bool is_excerpt, GPtrArray *losses)
{
  g_autoptr (AVDictionary) of_file = cli_tags_of_file (in),
                           of_track = cli_tags_of_track (in, in->track);
  g_autoptr (GString) keys = g_string_new (NULL);
  const char *old_title = cli_tag (of_track, "title");
  g_autofree char *title =
      old_title ? cli_title_refresh (old_title, in->track->codecpar, NULL) : NULL;

  for (unsigned i = 0; !is_excerpt && i < in->stream_count; i++) {
    const AVStream *stream = in->format->streams[i];
    const AVStream *copy =
        cli_stream_is_video (stream) ? counterpart (in->format, stream, out->format) : NULL;

    if (copy)
      compare_streams (stream, copy, losses);
    av_dict_set (
        &of_track, "timecode", cli_tag (stream->metadata, "timecode"), AV_DICT_DONT_OVERWRITE);
  }
  /* One that only named the old sound is no loss, and MP4 always has it as the handler's name. */
  if (!title || cli_demuxer_is (out, "mov"))
    av_dict_set (&of_track, "title", NULL, 0);
  list_lost_tags (of_file, out->format, keys);
  list_lost_tags (of_track, out->format, keys);
  if (keys->len > 0)
    g_ptr_array_add (losses, g_strdup_printf ("the tags (%s)", keys->str));
  if (!is_excerpt && out->format->nb_chapters < in->format->nb_chapters)
    g_ptr_array_add (losses, g_strdup ("the chapters"));
}
