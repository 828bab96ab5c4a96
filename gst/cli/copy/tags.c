#include "gst/cli/copy/tags.h"

#include "gst/cli/copy/title.h"

/* Tags that describe the old sound, and those that describe its encoding or its container. */
#define SOUND_KEYS "replay_?gain|^R128_|^iTunNORM$"
#define STALE_KEYS \
  SOUND_KEYS "|^(MP3GAIN_|_STATISTICS_|NUMBER_OF_(FRAMES|BYTES))|" \
             "^(BPS|DURATION)(-[a-z]+)?$|^(iTunSMPB|Encoding Params|encoder|encoder_options|" \
             "encoder_settings|software|TLEN|WAVEFORMATEXTENSIBLE_CHANNEL_MASK|major_brand|" \
             "minor_version|compatible_brands|vendor_id|handler_name|variant_bitrate|" \
             "id3v2_priv\\.(PeakValue|AverageLevel)|" \
             "WMFSDK.*|IsVBR|DeviceConformanceTemplate|WM/WMADRC.*|PeakValue|AverageLevel)$"
/* What programs call an MP4 track that nobody has named. */
#define PROGRAMS_HANDLERS \
  "handle|core media|GPAC|L-SMASH|mainconcept|ISO media|bento|^\\W*(sound|audio)\\W*$"

static void
add_tags (AVDictionary **to, const AVDictionary *from, const char *keys, bool matching)
{
  g_autoptr (GRegex) regex = g_regex_new (keys, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);

  for (const AVDictionaryEntry *tag = NULL; (tag = cli_next_tag (from, tag));)
    if (*tag->value && !!g_regex_match (regex, tag->key, 0, NULL) == matching)
      av_dict_set (to, tag->key, tag->value, AV_DICT_DONT_OVERWRITE);
}

static void
add_fresh (AVDictionary **to, const AVDictionary *from)
{
  add_tags (to, from, STALE_KEYS, false);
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
cli_tags_of_track (const CliDemuxer *demuxer, const AVStream *track)
{
  AVDictionary *tags = NULL;

  if (cli_demuxer_is (demuxer, "ogg"))
    av_dict_set (&tags, "language", cli_tag (track->metadata, "language"), 0);
  else
    add_fresh (&tags, track->metadata);
  return tags;
}

/* Its title is then the song's, which may well be "Stereo Nights". */
static bool
is_song (const AVFormatContext *in, const AVStream *track)
{
  for (unsigned i = 0; i < in->nb_streams; i++)
    if (cli_stream_is_video (in->streams[i]))
      return false;
  return cli_tag (track->metadata, "artist") || cli_tag (track->metadata, "album") ||
      cli_tag (in->metadata, "artist") || cli_tag (in->metadata, "album");
}

static void
refresh_name (AVStream *out, const char *key, const char *old, const AVStream *track)
{
  g_autofree char *name = old ? cli_title_refresh (old, track->codecpar, out->codecpar) : NULL;

  av_dict_set (&out->metadata, key, name, 0);
}

void
cli_tags_give_converted (
    const CliDemuxer *demuxer, const AVStream *track, CliMuxer *muxer, AVStream *out)
{
  out->metadata = cli_tags_of_track (demuxer, track);

  const char *title = cli_tag (out->metadata, "title");
  const char *handler =
      cli_demuxer_is (demuxer, "mov") ? cli_tag (track->metadata, "handler_name") : NULL;
  if (title && !is_song (demuxer->format, track))
    refresh_name (out, "title", cli_tag (track->metadata, "title"), track);
  if (cli_muxer_is (muxer, CLI_QUICKTIME_MUXERS))
    refresh_name (out, "handler_name", handler, track);
  else if (!title && handler && cli_muxer_is (muxer, "matroska,webm") &&
      !g_regex_match_simple (PROGRAMS_HANDLERS, handler, G_REGEX_CASELESS | G_REGEX_RAW, 0))
    refresh_name (out, "title", handler, track);
}

void
cli_tags_give_copied (const CliDemuxer *demuxer, const AVStream *track, AVStream *out)
{
  if (!cli_demuxer_is (demuxer, "ogg"))
    return;
  av_dict_free (&out->metadata);
  out->metadata = cli_tags_of_track (demuxer, track);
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

/* It counts frames since midnight. */
static gint64
move_time_reference (const char *frames, const AVStream *track, const CliTagsPlan *plan)
{
  gint64 start_us = track->start_time == AV_NOPTS_VALUE
      ? 0
      : av_rescale_q (track->start_time, track->time_base, AV_TIME_BASE_Q);
  gint64 skipped_us = plan->is_excerpt ? av_sat_sub64 (plan->origin_us, start_us) : 0;

  return av_sat_add64 (av_rescale (g_ascii_strtoll (frames, NULL, 10), plan->rate_hz,
                           MAX (track->codecpar->sample_rate, 1)),
      av_rescale (skipped_us, plan->rate_hz, G_USEC_PER_SEC));
}

void
cli_tags_copy (const CliDemuxer *demuxer, CliMuxer *muxer, const CliTagsPlan *plan)
{
  g_autoptr (AVDictionary) own = cli_tags_of_file (demuxer);
  AVDictionary **tags = &muxer->format->metadata;
  const char *time_reference = cli_tag (own, "time_reference");
  const char *language = cli_tag (demuxer->track->metadata, "language");

  av_dict_copy (tags, own, 0);
  if (plan->is_untouched)
    add_tags (tags,
        cli_demuxer_is (demuxer, "ogg") ? demuxer->track->metadata : demuxer->format->metadata,
        SOUND_KEYS, true);
  /* These have no tags of a track. */
  if (cli_muxer_is (muxer, "flac,mp3,wav") && g_strcmp0 (language, "und") != 0)
    av_dict_set (tags, "language", language, AV_DICT_DONT_OVERWRITE);
  if (time_reference)
    av_dict_set_int (
        tags, "time_reference", move_time_reference (time_reference, demuxer->track, plan), 0);
  if (time_reference && cli_muxer_is (muxer, "wav"))
    prepare_bext (muxer);
  /* A phone's keys fit only into QuickTime's kind of tags, which then replaces iTunes's. */
  if (av_dict_get (own, "com.apple.quicktime.", NULL, AV_DICT_IGNORE_SUFFIX) ||
      av_dict_get (own, "com.android.", NULL, AV_DICT_IGNORE_SUFFIX))
    av_dict_set (&muxer->options, "movflags", "+use_metadata_tags", AV_DICT_APPEND);
  if (plan->is_excerpt) {
    /* Their times would be those of the whole. */
    av_dict_set (tags, "cuesheet", NULL, 0);
    av_dict_set (tags, "timecode", NULL, 0);
    return;
  }
  /* A small origin is a codec's delay, which chapters do not count. */
  copy_chapters (demuxer->format, muxer, plan->origin_us > G_USEC_PER_SEC ? plan->origin_us : 0);
}
