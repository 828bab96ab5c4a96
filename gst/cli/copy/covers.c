#include "gst/cli/copy/covers.h"

#include "gst/cli/media/packet.h"

#define PICTURE_KEY "METADATA_BLOCK_PICTURE"

enum {
  OTHER = 0,
  SMALL_ICON = 1,
  OTHER_ICON = 2,
  FRONT_COVER = 3,
  SMALL_ICON_PIXELS = 32,
  BLOCK_FIELD_BYTES = 32,
};

/* FFmpeg's comments for the picture types of ID3 and FLAC. */
static const char *const roles[] = { "Other", "32x32 pixels 'file icon'", "Other file icon",
  "Cover (front)", "Cover (back)", "Leaflet page", "Media (e.g. label side of CD)",
  "Lead artist/lead performer/soloist", "Artist/performer", "Conductor", "Band/Orchestra",
  "Composer", "Lyricist/text writer", "Recording Location", "During recording",
  "During performance", "Movie/video screen capture", "A bright coloured fish", "Illustration",
  "Band/artist logotype", "Publisher/Studio logotype" };

static unsigned
role_of (const AVStream *cover)
{
  for (unsigned i = 0; i < G_N_ELEMENTS (roles); i++)
    if (g_strcmp0 (cli_tag (cover->metadata, "comment"), roles[i]) == 0)
      return i;
  return FRONT_COVER;
}

static const char *
title_of (const AVStream *cover)
{
  const char *title = cli_tag (cover->metadata, "title");
  return title ? title : "";
}

static bool
has_file (const AVFormatContext *out, const char *name)
{
  for (unsigned i = 0; i < out->nb_streams; i++)
    if (g_strcmp0 (cli_tag (out->streams[i]->metadata, "filename"), name) == 0)
      return true;
  return false;
}

static void
add_attachment (const AVStream *cover, const char *type, AVFormatContext *out)
{
  const char *extension = g_str_equal (type, "image/jpeg") ? "jpg" : strchr (type, '/') + 1;
  g_autofree char *name = g_strconcat ("cover.", extension, NULL);
  AVStream *file = cli_allocated (avformat_new_stream (out, NULL));

  for (unsigned number = 2; has_file (out, name); number++) {
    g_free (name);
    name = g_strdup_printf ("cover-%u.%s", number, extension);
  }
  file->codecpar->codec_type = AVMEDIA_TYPE_ATTACHMENT;
  cli_extradata_set (file->codecpar, cover->attached_pic.data, (size_t) cover->attached_pic.size);
  av_dict_copy (&file->metadata, cover->metadata, 0);
  av_dict_set (&file->metadata, "filename", name, AV_DICT_DONT_OVERWRITE);
  av_dict_set (&file->metadata, "mimetype", type, AV_DICT_DONT_OVERWRITE);
}

static void
append_number (GByteArray *block, guint32 number)
{
  g_byte_array_append (block, (guint8 *) &(guint32){ GUINT32_TO_BE (number) }, sizeof number);
}

static void
append_field (GByteArray *block, const void *data, size_t size)
{
  append_number (block, (guint32) size);
  g_byte_array_append (block, data, (guint) size);
}

/* As FLAC's picture block (RFC 9639, section 8.8), in Base64. */
static void
add_comment (const AVStream *cover, const char *type, AVDictionary **tags)
{
  g_autoptr (GByteArray) block = g_byte_array_new ();
  bool is_first = !cli_tag (*tags, PICTURE_KEY);

  /* Many files leave their one cover unnamed, and some players show only a front. */
  append_number (block, is_first && role_of (cover) == OTHER ? FRONT_COVER : role_of (cover));
  append_field (block, type, strlen (type));
  append_field (block, title_of (cover), strlen (title_of (cover)));
  append_number (block, (guint32) cover->codecpar->width);
  append_number (block, (guint32) cover->codecpar->height);
  append_number (block, 0); /* the depth of colour, which may be unknown */
  append_number (block, 0); /* the size of a palette */
  append_field (block, cover->attached_pic.data, (size_t) cover->attached_pic.size);
  /* FFmpeg keeps one value for each key, and writes KEY=VALUE. So a further picture is all key, up
   * to the last "=" of its Base64. A spare byte after the block sees to it that there is one. */
  if (!is_first && block->len % 3 == 0)
    g_byte_array_append (block, &(guint8){ 0 }, 1);

  g_autofree char *text = g_base64_encode (block->data, block->len);
  g_autofree char *comment = g_strconcat (PICTURE_KEY "=", text, NULL);
  comment[strlen (comment) - 1] = '\0';
  av_dict_set (tags, is_first ? PICTURE_KEY : comment, is_first ? text : "", 0);
}

/* FLAC has one icon of each kind, and the small one is a PNG of its size. */
static bool
is_unfit_icon (const AVStream *cover, const AVFormatContext *out)
{
  const AVCodecParameters *picture = cover->codecpar;
  unsigned role = role_of (cover);

  for (unsigned i = 0; (role == SMALL_ICON || role == OTHER_ICON) && i < out->nb_streams; i++)
    if (role_of (out->streams[i]) == role)
      return true;
  return role == SMALL_ICON &&
      (picture->codec_id != AV_CODEC_ID_PNG || picture->width != SMALL_ICON_PIXELS ||
          picture->height != SMALL_ICON_PIXELS);
}

static bool
fits_stream (const AVStream *cover, const char *type, const CliMuxer *muxer)
{
  enum AVCodecID codec = cover->codecpar->codec_id;
  const char *flags = cli_tag (muxer->options, "movflags");
  size_t bytes = BLOCK_FIELD_BYTES + strlen (type) + strlen (title_of (cover)) +
      (size_t) cover->attached_pic.size;

  /* QuickTime's kind of tags has no place for one. */
  if (cli_muxer_is (muxer, "mp4,ipod") && flags && strstr (flags, "use_metadata_tags"))
    return false;
  return cover->codecpar->width > 0 &&
      (codec == AV_CODEC_ID_MJPEG || codec == AV_CODEC_ID_PNG || codec == AV_CODEC_ID_BMP) &&
      (muxer->kind->most_cover_bytes == 0 || bytes <= muxer->kind->most_cover_bytes) &&
      !(cli_muxer_is (muxer, "flac") && is_unfit_icon (cover, muxer->format));
}

bool
cli_cover_add (const AVStream *cover, CliMuxer *muxer, AVStream **stream)
{
  const AVCodecDescriptor *about = avcodec_descriptor_get (cover->codecpar->codec_id);
  const char *type = about && about->mime_types ? about->mime_types[0] : NULL;
  CliCoverKind kind = type ? muxer->kind->cover : CLI_COVER_NONE;

  if (kind == CLI_COVER_ATTACHMENT)
    add_attachment (cover, type, muxer->format);
  else if (kind == CLI_COVER_COMMENT)
    add_comment (cover, type, &muxer->format->metadata);
  else if (kind == CLI_COVER_STREAM && fits_stream (cover, type, muxer))
    *stream = cli_muxer_add_copy (muxer, cover);
  else
    return false;
  return true;
}

bool
cli_cover_write (const AVStream *cover, CliMuxer *muxer, AVStream *stream, GError **error)
{
  g_autoptr (AVPacket) picture = cli_allocated (av_packet_clone (&cover->attached_pic));

  picture->pts = picture->dts = 0;
  return cli_muxer_write (muxer, stream, picture, stream->time_base, error);
}
