#include "gst/cli/batch/format.h"

#include <libavutil/avstring.h>
#include <libavutil/opt.h>

#include "gst/cli/convert/layout.h"
#include "gst/cli/media/demuxer.h"
#include "gst/cli/news.h"

#define RECORDING_EXTENSIONS \
  "aac,ac3,aif,aiff,ape,avi,caf,dts,eac3,flac,flv,m2ts,m4a,m4b,m4v,mka,mkv,mov,mp2,mp3,mp4,mpeg," \
  "mpg,mts,oga,ogg,ogv,opus,ts,vob,w64,wav,webm,wma,wmv,wv"
#define KEPT_MARK "="

enum {
  BROADCAST_PACKET_BYTES = 188,
  HEAD_BYTES = 256,
};

/* The first row that fits counts. */
static const struct {
  const char *demuxer, *format;
  const char *mark; /* that the file's first bytes must have */
  /* Of formats that differ only in name: the codec that it is for, or the extensions that tell. */
  const char *codec, *extensions;
} own_formats[] = {
  { "wav", .format = "wav" },
  { "flac", .format = "flac" },
  { "mp3", "mp3", .codec = "mp3" },
  { "ac3,eac3", "ac3", .codec = "ac3" },
  { "ac3,eac3", "eac3", .codec = "eac3" },
  { "ogg", "opus", .codec = "opus", .extensions = "opus" },
  { "ogg", "ogg", .codec = "vorbis,opus" },
  { "matroska", "webm", .mark = "\x42\x82\x84webm" },
  { "matroska", "mka", .extensions = "mka" },
  { "matroska", .format = "mkv" },
  { "mov", "mov", .mark = "ftypqt  " },
  { "mov", "m4a", .mark = "ftyp", .extensions = "m4a,m4b,m4r" },
  { "mov", "mp4", .mark = "ftyp" },
  { "mov", .format = "mov" },
  { "mpegts", .format = "ts" },
};

typedef struct {
  const char *path;
  guint8 head[HEAD_BYTES];
  int head_bytes;
  const CliDemuxer *demuxer;
  bool has_pictures, has_company; /* video or subtitles; and those or further audio */
} Content;

/* A Blu-ray's stream has longer packets, and codecs that a broadcast's cannot carry. */
static bool
is_of_disc (const CliDemuxer *demuxer)
{
  int64_t bytes;

  return cli_demuxer_is (demuxer, "mpegts") &&
      av_opt_get_int (demuxer->format->priv_data, "ts_packetsize", 0, &bytes) >= 0 &&
      bytes != BROADCAST_PACKET_BYTES;
}

/* NULL where convert cannot write it, with all that the file has. */
static const CliFormat *
own_format (const Content *content)
{
  const char *codec = avcodec_get_name (content->demuxer->track->codecpar->codec_id);

  if (is_of_disc (content->demuxer))
    return NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (own_formats); i++) {
    const CliFormat *format = cli_format_named (own_formats[i].format);
    const char *mark = own_formats[i].mark;

    if (cli_demuxer_is (content->demuxer, own_formats[i].demuxer) &&
        (!mark || memmem (content->head, (size_t) content->head_bytes, mark, strlen (mark))) &&
        (!own_formats[i].codec || av_match_name (codec, own_formats[i].codec)) &&
        (!own_formats[i].extensions || av_match_ext (content->path, own_formats[i].extensions)) &&
        format->holds_video >= content->has_pictures &&
        format->holds_tracks >= content->has_company)
      return format;
  }
  return NULL;
}

static bool
serves (const char *format, const CliOptions *options, const Content *content)
{
  const StageNamedLayout *layout = cli_layout_of_option (options->layout);
  CliTarget target;

  if (!cli_target_init (&target, "", format, options->codec, NULL) ||
      (options->keeps_original && !target.format->holds_tracks))
    return false;
  if (!layout)
    return true;
  return !options->codec && !options->bitrate_kbps && !content->has_pictures &&
          cli_codec_is_lossless (content->demuxer->track->codecpar->codec_id)
      ? cli_target_choose_lossless (&target, layout)
      : cli_target_holds (&target, layout);
}

static void
choose_format (const CliOptions *options, const Content *content)
{
  const CliFormat *own = own_format (content);
  bool is_wide = content->demuxer->track->codecpar->ch_layout.nb_channels > 8;
  const char *name = options->format;

  if (!name && own && serves (own->extension, options, content))
    name = own->extension;
  if (!name)
    name = !content->has_company && !is_wide && serves ("flac", options, content) ? "flac" : "mkv";

  const CliFormat *format = cli_format_named (name);
  bool is_kept = own && format == own;
  if (!options->format && own && !is_kept)
    cli_warn (content->path, "it becomes .%s, since .%s cannot hold what was asked for", name,
        own->extension);

  g_autofree char *news = g_strconcat (is_kept ? KEPT_MARK : "", format->extension, NULL);
  cli_news_send (CLI_NEWS_FORMAT, content->path, news);
}

void
cli_item_take_format (CliItem *item, const char *news)
{
  item->keeps_format = g_str_has_prefix (news, KEPT_MARK);
  item->format = g_intern_string (news + (item->keeps_format ? strlen (KEPT_MARK) : 0));
}

bool
cli_name_suggests_recording (const char *path)
{
  g_autofree char *name = g_path_get_basename (path);

  /* macOS keeps a file's attributes under its name, with "._" in front. */
  return av_match_ext (name, RECORDING_EXTENSIONS) && !g_str_has_prefix (name, "._");
}

bool
cli_batch_identify (const CliOptions *options, const CliItem *item, GError **error)
{
  const char *path = item->input;
  g_autoptr (GError) cause = NULL;
  g_autoptr (CliFile) file = cli_file_open (path, options->allows_cut, &cause);
  g_autoptr (CliDemuxer) demuxer = file ? cli_demuxer_new (file, NULL, &cause) : NULL;
  CliSeeming seems = file ? file->seems : item->size == 0 ? CLI_SEEMS_GUESSED : CLI_SEEMS_RECORDING;
  Content content = { path, .demuxer = demuxer };

  if (seems == CLI_SEEMS_OTHER ||
      (seems == CLI_SEEMS_GUESSED && !cli_name_suggests_recording (path)))
    return cause ? cli_fail (error, CLI_EXIT_OK, "%s", cause->message)
                 : cli_fail_on (error, CLI_EXIT_OK, path, "does not look like a recording");
  if (!demuxer) {
    g_propagate_error (error, g_steal_pointer (&cause));
    return false;
  }
  content.head_bytes = (int) MAX (cli_file_read (file, content.head, HEAD_BYTES, 0), 0);
  for (unsigned i = 0; i < demuxer->stream_count; i++) {
    const AVStream *stream = demuxer->format->streams[i];

    content.has_pictures |=
        cli_stream_is_video (stream) || stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE;
    content.has_company |=
        content.has_pictures || (cli_stream_is_audio (stream) && stream != demuxer->track);
  }
  choose_format (options, &content);
  return true;
}
