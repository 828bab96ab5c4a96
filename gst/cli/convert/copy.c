#include "gst/cli/convert/copy.h"

#include <math.h>

#include "gst/cli/convert/stamps.h"
#include "gst/cli/convert/subtitles.h"
#include "gst/cli/convert/tags.h"

typedef struct {
  AVStream *in, *out; /* `out` is NULL for a stream that is not copied by packets */
  CliStamps *stamps;
  CliSubtitles *subtitles;
  gint64 last_dts; /* in the output's time base */
} Route;

struct CliCopy {
  CliDemuxer *demuxer;
  CliMuxer *muxer;
  const CliFormat *format;
  gint64 origin_us;
  double read_s;
  Route routes[];
};

static bool
has_place (const CliFormat *format, const AVStream *stream)
{
  if (cli_stream_is_audio (stream) || stream->codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT)
    return format->holds_tracks;
  return format->holds_video && !cli_stream_is_cover (stream);
}

gint64
cli_copy_origin_us (const CliDemuxer *demuxer, const CliFormat *format, double start_s)
{
  const AVFormatContext *in = demuxer->format;
  bool has_company = false;

  for (unsigned i = 0; i < demuxer->stream_count; i++)
    has_company |= in->streams[i] != demuxer->track && has_place (format, in->streams[i]);
  if (!has_company || in->start_time == AV_NOPTS_VALUE)
    return llround (start_s * G_USEC_PER_SEC);
  /* The clock of a broadcast or a capture starts anywhere. */
  return in->start_time > G_USEC_PER_SEC || (in->iformat->flags & AVFMT_TS_DISCONT) ? in->start_time
                                                                                    : 0;
}

/* The track of an MP4 file's chapters or timecode, or a disc's menu data. */
static bool
is_bookkeeping (const CliDemuxer *demuxer, const AVStream *stream)
{
  const AVCodecParameters *codec = stream->codecpar;

  return codec->codec_type == AVMEDIA_TYPE_DATA &&
      (codec->codec_id == AV_CODEC_ID_DVD_NAV || codec->codec_tag == MKTAG ('t', 'm', 'c', 'd') ||
          (codec->codec_id == AV_CODEC_ID_BIN_DATA && demuxer->format->nb_chapters > 0 &&
              stream->discard == AVDISCARD_ALL));
}

/* FFmpeg knows Matroska's WebVTT tracks only by the name that WebM gave them. */
static void
recognise_webvtt (AVCodecParameters *codec)
{
  if (codec->codec_type == AVMEDIA_TYPE_SUBTITLE && codec->codec_id == AV_CODEC_ID_NONE &&
      codec->extradata && g_strstr_len ((char *) codec->extradata, codec->extradata_size, "WEBVTT"))
    codec->codec_id = AV_CODEC_ID_WEBVTT;
}

static bool
add_cover (CliCopy *copy, Route *route)
{
  enum AVCodecID codec = route->in->codecpar->codec_id;
  CliCoverKind kind = copy->format->cover;

  if (kind == CLI_COVER_ATTACHMENT)
    return cli_tags_attach_cover (route->in, copy->muxer);
  if (kind == CLI_COVER_COMMENT)
    return cli_tags_comment_cover (route->in, copy->muxer);
  if (kind == CLI_COVER_NONE || route->in->codecpar->width <= 0 ||
      (codec != AV_CODEC_ID_MJPEG && codec != AV_CODEC_ID_PNG && codec != AV_CODEC_ID_BMP))
    return false;
  route->out = cli_muxer_add_copy (copy->muxer, route->in);
  return true;
}

static bool
add_stream (CliCopy *copy, Route *route)
{
  AVStream *in = route->in;

  if (cli_stream_is_cover (in))
    return add_cover (copy, route);
  recognise_webvtt (in->codecpar);
  if (!has_place (copy->format, in) ||
      (!cli_format_takes (copy->format, in) &&
          !(route->subtitles = cli_subtitles_new (in, copy->format->text_codec))))
    return false;
  route->out = cli_muxer_add_copy (copy->muxer, in);
  route->stamps = cli_stamps_new (in, cli_demuxer_is (copy->demuxer, "avi,asf"));
  if (route->subtitles)
    avcodec_parameters_from_context (route->out->codecpar, route->subtitles->encoder);
  return true;
}

/* A broadcast or a disc lists streams that it never sends. */
static bool
is_unsent (const AVStream *stream)
{
  return cli_stream_is_audio (stream)
      ? stream->codecpar->ch_layout.nb_channels == 0
      : cli_stream_is_video (stream) && stream->codecpar->width == 0;
}

static char *
describe (const AVStream *stream)
{
  const AVCodecDescriptor *about = avcodec_descriptor_get (stream->codecpar->codec_id);
  const char *file = cli_tag (stream->metadata, "filename");

  if (cli_stream_is_cover (stream))
    return g_strdup ("the cover picture");
  if (stream->codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT)
    return g_strdup_printf ("the attached file %s", file ? file : "without a name");
  return g_strdup_printf ("stream %d (%s%s)", stream->index,
      about ? (about->long_name ? about->long_name : about->name) : "an unknown codec",
      is_unsent (stream) ? ", listed but not found" : "");
}

static bool
add_tracks (CliCopy *copy, Route *route, CliEncoder *encoder, bool keeps_original, GError **error)
{
  AVStream *converted = cli_encoder_add_stream (encoder);

  converted->metadata = cli_tags_of_track (copy->demuxer);
  converted->disposition = route->in->disposition;
  if (!keeps_original)
    return true;
  if (!add_stream (copy, route) || !route->out)
    return cli_fail (error, CLI_EXIT_USAGE,
        "--keep-original cannot apply: .%s cannot hold the %s track beside the new one; use .mkv",
        copy->format->extension, avcodec_get_name (route->in->codecpar->codec_id));
  route->out->disposition &= ~AV_DISPOSITION_DEFAULT;
  return true;
}

/* Rounding can give two packets one time of decoding, which MP4 forbids. */
static bool
write_packet (CliCopy *copy, Route *route, AVPacket *packet, GError **error)
{
  gint64 origin = av_rescale_q (copy->origin_us, AV_TIME_BASE_Q, route->in->time_base);
  bool may_repeat = copy->muxer->format->oformat->flags & AVFMT_TS_NONSTRICT;

  if (route->subtitles && !cli_subtitles_rewrite (route->subtitles, packet))
    return true;
  packet->pts = av_sat_sub64 (packet->pts, origin);
  packet->dts = MIN (av_sat_sub64 (packet->dts, origin), packet->pts);
  av_packet_rescale_ts (packet, route->in->time_base, route->out->time_base);
  route->last_dts = packet->dts = MAX (packet->dts, route->last_dts + !may_repeat);
  packet->pts = MAX (packet->pts, packet->dts);
  return cli_muxer_write (copy->muxer, route->out, packet, route->out->time_base, error);
}

static bool
write_ready (CliCopy *copy, Route *route, bool at_end, GError **error)
{
  for (;;) {
    g_autoptr (AVPacket) packet = route->stamps ? cli_stamps_pop (route->stamps, at_end) : NULL;

    if (!packet)
      return true;
    if (!write_packet (copy, route, packet, error))
      return false;
  }
}

static bool
take_packet (void *data, const AVPacket *packet, GError **error)
{
  CliCopy *copy = data;
  Route *route = &copy->routes[packet->stream_index];

  if (route->stamps && packet->size > 0)
    cli_stamps_push (route->stamps, packet);
  return write_ready (copy, route, false, error);
}

static bool
write_covers (CliCopy *copy, GError **error)
{
  for (Route *route = copy->routes; route->in; route++)
    if (route->out && cli_stream_is_cover (route->in)) {
      g_autoptr (AVPacket) picture = cli_allocated (av_packet_clone (&route->in->attached_pic));

      picture->pts = picture->dts = 0;
      if (!cli_muxer_write (copy->muxer, route->out, picture, route->out->time_base, error))
        return false;
    }
  return true;
}

static CliEncoder *
encoder_of (const CliCopyPlan *plan, const AVStream *stream)
{
  for (unsigned i = 0; i < plan->track_count; i++)
    if (plan->tracks[i].index == stream->index)
      return plan->tracks[i].encoder;
  return NULL;
}

static bool
add_streams (CliCopy *copy, const CliCopyPlan *plan, GPtrArray *losses, GError **error)
{
  const AVFormatContext *out = copy->muxer->format;

  for (Route *route = copy->routes; route->in; route++) {
    g_autofree char *name = describe (route->in);

    if (encoder_of (plan, route->in)) {
      if (!add_tracks (copy, route, encoder_of (plan, route->in), plan->keeps_original, error))
        return false;
    } else if (!is_bookkeeping (copy->demuxer, route->in) && !add_stream (copy, route)) {
      if (copy->format->holds_video && cli_stream_is_video (route->in) && !is_unsent (route->in))
        return cli_fail_on (error, CLI_EXIT_USAGE, copy->demuxer->file->name,
            "the output's format cannot hold the video in %s", name);
      g_ptr_array_add (losses, g_steal_pointer (&name));
    } else if (route->subtitles && route->in->codecpar->codec_id == AV_CODEC_ID_ASS) {
      g_ptr_array_add (losses, g_strconcat ("the typesetting of ", name, NULL));
    }
    copy->demuxer->reads_all |= route->stamps != NULL;
  }
  /* Readers of MP4 look for a track's name there. */
  for (unsigned i = 0; cli_muxer_is (copy->muxer, "mp4,ipod") && i < out->nb_streams; i++)
    if (cli_tag (out->streams[i]->metadata, "title"))
      av_dict_set (&out->streams[i]->metadata, "handler_name",
          cli_tag (out->streams[i]->metadata, "title"), 0);
  return true;
}

CliCopy *
cli_copy_new (CliDemuxer *demuxer, CliMuxer *muxer, const CliCopyPlan *plan, GPtrArray *losses,
    GError **error)
{
  g_autoptr (CliCopy) copy =
      g_malloc0 (sizeof (CliCopy) + (demuxer->stream_count + 1) * sizeof (Route));

  *copy = (CliCopy){ demuxer, muxer, plan->format, plan->origin_us, -INFINITY };
  for (unsigned i = 0; i < demuxer->stream_count; i++)
    copy->routes[i] = (Route){ demuxer->format->streams[i], .last_dts = G_MININT64 / 2 };
  cli_tags_copy (demuxer, muxer, plan->origin_us,
      plan->tracks->encoder ? cli_encoder_rate_hz (plan->tracks->encoder)
                            : (unsigned) demuxer->track->codecpar->sample_rate);
  if (!add_streams (copy, plan, losses, error) || !cli_muxer_start (muxer, error) ||
      !write_covers (copy, error))
    return NULL;
  demuxer->on_packet = take_packet;
  demuxer->on_packet_data = copy;
  return g_steal_pointer (&copy);
}

void
cli_copy_free (CliCopy *copy)
{
  for (Route *route = copy ? copy->routes : NULL; route && route->in; route++) {
    cli_stamps_free (route->stamps);
    cli_subtitles_free (route->subtitles);
  }
  g_free (copy);
}

bool
cli_copy_advance (CliCopy *copy, double until_s, GError **error)
{
  g_autoptr (AVPacket) packet = cli_allocated (av_packet_alloc ());

  while (copy->demuxer->reads_all && copy->read_s < until_s) {
    if (!cli_demuxer_read (copy->demuxer, packet, error))
      return false;

    const Route *route = &copy->routes[packet->stream_index];
    if (packet->size == 0)
      copy->read_s = INFINITY;
    else if (route->stamps && packet->dts != AV_NOPTS_VALUE)
      copy->read_s = (double) packet->dts * av_q2d (route->in->time_base);
  }
  return true;
}

bool
cli_copy_finish (CliCopy *copy, GPtrArray *losses, GError **error)
{
  for (Route *route = copy->routes; route->in; route++)
    if (!write_ready (copy, route, true, error))
      return false;
  return cli_muxer_finish (copy->muxer, error);
}
