#include "gst/cli/convert/tags.h"

/* Tags that describe the old sound, its encoding or its container. */
#define STALE_KEYS \
  "replay_?gain|^(R128_|MP3GAIN_|_STATISTICS_|NUMBER_OF_(FRAMES|BYTES))|" \
  "^(BPS|DURATION)(-[a-z]+)?$|^(iTunNORM|iTunSMPB|Encoding Params|encoder|encoder_options|" \
  "encoder_settings|TLEN|WAVEFORMATEXTENSIBLE_CHANNEL_MASK|major_brand|minor_version|" \
  "compatible_brands|vendor_id|handler_name|variant_bitrate|id3v2_priv\\.(PeakValue|AverageLevel)" \
  "|" \
  "WMFSDK.*|IsVBR|DeviceConformanceTemplate|WM/WMADRC.*|PeakValue|AverageLevel)$"

static void
add_fresh (AVDictionary **to, const AVDictionary *from)
{
  g_autoptr (GRegex) stale = g_regex_new (STALE_KEYS, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);

  for (const AVDictionaryEntry *tag = NULL; (tag = cli_next_tag (from, tag));)
    if (*tag->value && !g_regex_match (stale, tag->key, 0, NULL))
      av_dict_set (to, tag->key, tag->value, AV_DICT_DONT_OVERWRITE);
}

/* In Ogg, the comments of a stream are all the tags that there are. */
AVDictionary *
cli_tags_of_file (const CliDemuxer *demuxer)
{
  AVDictionary *tags = NULL;

  add_fresh (&tags, demuxer->format->metadata);
  if (cli_demuxer_is (demuxer, "ogg"))
    add_fresh (&tags, demuxer->track->metadata);
  return tags;
}

AVDictionary *
cli_tags_of_track (const CliDemuxer *demuxer)
{
  AVDictionary *tags = NULL;

  if (cli_demuxer_is (demuxer, "ogg"))
    av_dict_set (&tags, "language", cli_tag (demuxer->track->metadata, "language"), 0);
  else
    add_fresh (&tags, demuxer->track->metadata);
  return tags;
}

/* FFmpeg reads these fields of a broadcast WAV file under other names than it writes them. */
static void
prepare_bext (CliMuxer *muxer)
{
  static const char *const names[][2] = { { "comment", "description" },
    { "encoded_by", "originator" }, { "date", "origination_date" },
    { "creation_time", "origination_time" } };
  AVDictionary **tags = &muxer->format->metadata;

  for (size_t i = 0; i < G_N_ELEMENTS (names); i++)
    av_dict_set (tags, names[i][1], cli_tag (*tags, names[i][0]), AV_DICT_DONT_OVERWRITE);
  av_dict_set (&muxer->options, "write_bext", "1", 0);
}

/* FFmpeg writes these into Ogg alone, and there can be a second out. */
static void
comment_chapter (AVDictionary **tags, unsigned number, gint64 start_ms, const char *title)
{
  g_autofree char *key = g_strdup_printf ("CHAPTER%03u", number);
  g_autofree char *name_key = g_strconcat (key, "NAME", NULL);
  g_autofree char *time = g_strdup_printf ("%02d:%02d:%02d.%03d", (int) (start_ms / 3600000),
      (int) (start_ms / 60000 % 60), (int) (start_ms / 1000 % 60), (int) (start_ms % 1000));

  av_dict_set (tags, key, time, 0);
  av_dict_set (tags, name_key, title, 0);
}

static void
copy_chapters (const AVFormatContext *in, CliMuxer *muxer, gint64 origin_us)
{
  AVFormatContext *out = muxer->format;

  for (unsigned i = 0; i < in->nb_chapters; i++) {
    const AVChapter *chapter = in->chapters[i];
    gint64 origin = av_rescale_q (origin_us, AV_TIME_BASE_Q, chapter->time_base);
    gint64 start = MAX (av_sat_sub64 (chapter->start, origin), 0);

    if (cli_muxer_is (muxer, "flac,ogg,opus")) {
      comment_chapter (&out->metadata, i + 1,
          av_rescale_q (start, chapter->time_base, (AVRational){ 1, 1000 }),
          cli_tag (chapter->metadata, "title"));
      continue;
    }

    AVChapter *copy = cli_allocated (av_malloc (sizeof (AVChapter)));
    *copy = (AVChapter){ chapter->id, chapter->time_base, start,
      MAX (av_sat_sub64 (chapter->end, origin), start), NULL };
    av_dict_copy (&copy->metadata, chapter->metadata, 0);
    av_dynarray_add (&out->chapters, (int *) &out->nb_chapters, copy);
  }
}

void
cli_tags_copy (const CliDemuxer *demuxer, CliMuxer *muxer, gint64 origin_us, unsigned rate_hz)
{
  g_autoptr (AVDictionary) own = cli_tags_of_file (demuxer);
  AVDictionary **tags = &muxer->format->metadata;
  const char *time_reference = cli_tag (own, "time_reference");
  const char *language = cli_tag (demuxer->track->metadata, "language");

  av_dict_copy (tags, own, 0);
  /* These have no tags of a track. */
  if (cli_muxer_is (muxer, "flac,mp3,wav") && g_strcmp0 (language, "und") != 0)
    av_dict_set (tags, "language", language, AV_DICT_DONT_OVERWRITE);
  /* It counts frames since midnight. */
  if (time_reference)
    av_dict_set_int (tags, "time_reference",
        av_rescale (g_ascii_strtoll (time_reference, NULL, 10), rate_hz,
            MAX (demuxer->track->codecpar->sample_rate, 1)),
        0);
  if (time_reference && cli_muxer_is (muxer, "wav"))
    prepare_bext (muxer);
  /* A phone's keys fit only into QuickTime's kind of tags, which then replaces iTunes's. */
  if (av_dict_get (own, "com.apple.quicktime.", NULL, AV_DICT_IGNORE_SUFFIX) ||
      av_dict_get (own, "com.android.", NULL, AV_DICT_IGNORE_SUFFIX))
    av_dict_set (&muxer->options, "movflags", "+use_metadata_tags", AV_DICT_APPEND);
  /* A small origin is a codec's delay, which chapters do not count. */
  copy_chapters (demuxer->format, muxer, origin_us > G_USEC_PER_SEC ? origin_us : 0);
}

static const char *
mime_type (const AVStream *cover)
{
  const AVCodecDescriptor *about = avcodec_descriptor_get (cover->codecpar->codec_id);
  return about && about->mime_types ? about->mime_types[0] : NULL;
}

bool
cli_tags_attach_cover (const AVStream *cover, CliMuxer *muxer)
{
  const char *type = mime_type (cover);
  if (!type)
    return false;

  AVStream *file = cli_allocated (avformat_new_stream (muxer->format, NULL));
  size_t size = (size_t) cover->attached_pic.size;
  g_autofree char *name = g_strconcat (
      "cover.", g_str_equal (type, "image/jpeg") ? "jpg" : strchr (type, '/') + 1, NULL);

  file->codecpar->codec_type = AVMEDIA_TYPE_ATTACHMENT;
  file->codecpar->extradata = cli_allocated (av_mallocz (size + AV_INPUT_BUFFER_PADDING_SIZE));
  file->codecpar->extradata_size = (int) size;
  memcpy (file->codecpar->extradata, cover->attached_pic.data, size);
  av_dict_copy (&file->metadata, cover->metadata, 0);
  av_dict_set (&file->metadata, "filename", name, AV_DICT_DONT_OVERWRITE);
  av_dict_set (&file->metadata, "mimetype", type, AV_DICT_DONT_OVERWRITE);
  return true;
}

static void
append_field (AVIOContext *block, const void *data, size_t size)
{
  avio_wb32 (block, (unsigned) size);
  avio_write (block, data, (int) size);
}

/* As FLAC's picture block (RFC 9639, section 8.8), in Base64. */
bool
cli_tags_comment_cover (const AVStream *cover, CliMuxer *muxer)
{
  enum {
    FRONT_COVER = 3,
    BACK_COVER = 4,
  };
  const char *type = mime_type (cover), *title = cli_tag (cover->metadata, "title");
  bool is_back = g_strcmp0 (cli_tag (cover->metadata, "comment"), "Cover (back)") == 0;
  AVIOContext *block;
  uint8_t *bytes;

  if (!type || avio_open_dyn_buf (&block) < 0)
    return false;
  avio_wb32 (block, is_back ? BACK_COVER : FRONT_COVER);
  append_field (block, type, strlen (type));
  append_field (block, title, title ? strlen (title) : 0);
  avio_wb32 (block, (guint32) cover->codecpar->width);
  avio_wb32 (block, (guint32) cover->codecpar->height);
  avio_wb32 (block, 0); /* the depth of colour, which may be unknown */
  avio_wb32 (block, 0); /* the size of a palette */
  append_field (block, cover->attached_pic.data, (size_t) cover->attached_pic.size);

  int size = avio_close_dyn_buf (block, &bytes);
  g_autofree char *text = g_base64_encode (bytes, (gsize) size);
  av_free (bytes);
  av_dict_set (&muxer->format->metadata, "METADATA_BLOCK_PICTURE", text, AV_DICT_MULTIKEY);
  return true;
}
