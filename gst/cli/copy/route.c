#include "gst/cli/copy/route.h"

#include <libavutil/avstring.h>
#include <math.h>

#include "gst/cli/copy/aac-frames.h"
#include "gst/cli/copy/plain-pcm.h"
#include "gst/cli/copy/subtitles.h"
#include "gst/cli/copy/timestamps.h"
#include "gst/cli/media/carriage.h"
#include "gst/cli/media/packet.h"
#include "gst/cli/syntax/ambisonics.h"

/* How long before its time a subtitle is written. */
#define SUBTITLE_LEAD_S 2.0
#define FAR_AHEAD_S 30.0

enum {
  START_CODE_BYTES = 4
};

struct CliRoute {
  const AVStream *in;
  AVStream *out;
  CliMuxer *muxer;
  CliTimestamps *timestamps;
  gint64 origin;   /* in the input's time base */
  gint64 last_dts; /* in the output's */
  unsigned dropped_packets;
  /* One far ahead would end the muxer's interleaving, and put off all that follow it. */
  GQueue early_subtitles;

  /* At most one of these changes the packets. */
  CliSubtitles *subtitles;
  CliAacFrames *aac;
  CliPlainPcm *pcm;
  bool repeats_header;
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliRoute, cli_route_free)

bool
cli_stream_is_unsent (const AVStream *stream)
{
  return cli_stream_is_audio (stream)
      ? stream->codecpar->ch_layout.nb_channels == 0
      : cli_stream_is_video (stream) && stream->codecpar->width == 0;
}

char *
cli_stream_describe (const AVStream *stream, bool is_late)
{
  const AVCodecDescriptor *about = avcodec_descriptor_get (stream->codecpar->codec_id);
  const char *file = cli_tag (stream->metadata, "filename");

  if (cli_stream_is_cover (stream))
    return g_strdup ("the cover picture");
  if (stream->codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT)
    return g_strdup_printf ("the attached file %s", file ? file : "without a name");
  return g_strdup_printf ("stream %d (%s%s)", stream->index,
      about ? (about->long_name ? about->long_name : about->name) : "an unknown codec",
      is_late                             ? ", which starts late"
          : cli_stream_is_unsent (stream) ? ", listed but not found"
                                          : "");
}

static void
add_loss (const CliRoute *route, GPtrArray *losses, const char *part, const char *aside)
{
  g_autofree char *name = cli_stream_describe (route->in, false);

  g_ptr_array_add (losses, g_strconcat (part, " ", name, aside, NULL));
}

/* Changes `form`, a stand-in for the output's stream, into what the format holds best. */
static bool
choose_form (CliRoute *route, const CliDemuxer *demuxer, AVStream *form)
{
  const CliFormat *format = route->muxer->kind;
  AVCodecParameters *codec = form->codecpar;

  if ((route->muxer->format->oformat->flags & AVFMT_GLOBALHEADER) &&
      !cli_demuxer_is (demuxer, "mov,matroska,flv"))
    route->aac = cli_aac_frames_new (codec);
  /* FFmpeg would give WebVTT WebM's name, which Matroska's tools refuse. */
  if (cli_carriage_of (format, codec) == CLI_CARRIED_WELL && cli_format_takes (format, form) &&
      !(codec->codec_id == AV_CODEC_ID_WEBVTT && cli_muxer_is (route->muxer, "matroska")))
    return true;
  if ((route->subtitles = cli_subtitles_new (form, format->text_codec)))
    return avcodec_parameters_from_context (codec, route->subtitles->encoder) >= 0;
  route->pcm = cli_plain_pcm_new (codec, route->in->time_base);
  return cli_format_takes (format, form);
}

CliRoute *
cli_route_new (const CliDemuxer *demuxer, const AVStream *stream, CliMuxer *muxer, gint64 origin_us,
    GPtrArray *losses)
{
  g_autoptr (CliRoute) route = g_new (CliRoute, 1);
  g_autoptr (CliMuxer) scratch = cli_muxer_new (muxer->kind, "", -1, false);
  AVStream *form = cli_muxer_add_copy (scratch, stream);

  *route = (CliRoute){ stream, .muxer = muxer, .last_dts = G_MININT64 / 2,
    .origin = av_rescale_q (origin_us, AV_TIME_BASE_Q, stream->time_base) };
  form->codecpar->codec_tag = stream->codecpar->codec_tag;
  if (!choose_form (route, demuxer, form))
    return NULL;
  route->out = cli_muxer_add_copy (muxer, form);
  route->timestamps = cli_timestamps_new (stream, cli_demuxer_is (demuxer, "avi,asf"));

  const AVCodecParameters *codec = route->out->codecpar;
  /* The muxer does that for H.264 and HEVC alone. */
  route->repeats_header = cli_muxer_is (muxer, "mpegts") &&
      !cli_demuxer_is (demuxer, "mpegts,mpeg") && codec->extradata_size >= START_CODE_BYTES &&
      av_match_name (avcodec_get_name (codec->codec_id), "mpeg1video,mpeg2video,mpeg4,vc1");
  if (route->subtitles && route->subtitles->is_typeset)
    add_loss (route, losses, "the typesetting of", "");
  if (cli_carriage_of (muxer->kind, codec) == CLI_CARRIED_FOREIGN)
    add_loss (route, losses, "a name that most players know for", ", in place of A_MS/ACM");
  if (cli_carriage_loses_speakers (muxer->kind, codec))
    add_loss (route, losses, "the speaker positions of", "");
  /* Only Opus has that mark in its own header. */
  if (cli_stream_is_audio (stream) && cli_ambisonics_find (demuxer, stream) &&
      codec->codec_id != AV_CODEC_ID_OPUS)
    add_loss (route, losses, "the mark of ambisonics on", "");
  return g_steal_pointer (&route);
}

void
cli_route_free (CliRoute *route)
{
  g_queue_clear_full (&route->early_subtitles, cli_packet_destroy);
  cli_timestamps_free (route->timestamps);
  cli_subtitles_free (route->subtitles);
  g_clear_pointer (&route->aac, cli_aac_frames_free);
  g_clear_pointer (&route->pcm, cli_plain_pcm_free);
  g_free (route);
}

AVStream *
cli_route_output (const CliRoute *route)
{
  return route->out;
}

/* Rounding can give two packets one time of decoding, which MP4 forbids. */
static bool
write_packet (CliRoute *route, AVPacket *packet, GError **error)
{
  bool may_repeat = route->muxer->format->oformat->flags & AVFMT_TS_NONSTRICT;

  if (route->subtitles && !cli_subtitles_rewrite (route->subtitles, packet))
    return true;
  packet->pts = av_sat_sub64 (packet->pts, route->origin);
  packet->dts = MIN (av_sat_sub64 (packet->dts, route->origin), packet->pts);
  av_packet_rescale_ts (packet, route->in->time_base, route->out->time_base);
  route->last_dts = packet->dts = MAX (packet->dts, route->last_dts + !may_repeat);
  packet->pts = MAX (packet->pts, packet->dts);
  return cli_muxer_write (route->muxer, route->out, packet, route->out->time_base, error);
}

static bool
write_ready (CliRoute *route, bool at_end, GError **error)
{
  for (;;) {
    g_autoptr (AVPacket) packet = cli_timestamps_pop (route->timestamps, at_end);

    if (!packet)
      return true;
    if (!write_packet (route, packet, error))
      return false;
  }
}

/* A broadcast can be joined at any key frame. */
static void
repeat_header (const AVCodecParameters *codec, AVPacket *packet)
{
  if ((packet->flags & AV_PKT_FLAG_KEY) && packet->size >= START_CODE_BYTES &&
      memcmp (packet->data, codec->extradata, START_CODE_BYTES) != 0)
    cli_packet_set (packet, codec->extradata, (size_t) codec->extradata_size, packet->data,
        (size_t) packet->size);
}

static double
time_s (const CliRoute *route, const AVPacket *packet)
{
  return (double) packet->dts * av_q2d (route->in->time_base);
}

/* It passes only those far ahead, since the parts of a disc's subtitle must keep their order. */
static void
hold_subtitle (CliRoute *route, AVPacket *packet)
{
  GList *earlier = route->early_subtitles.tail;

  while (earlier && packet->dts != AV_NOPTS_VALUE &&
      time_s (route, earlier->data) > time_s (route, packet) + FAR_AHEAD_S)
    earlier = earlier->prev;
  g_queue_insert_after (&route->early_subtitles, earlier, packet);
}

bool
cli_route_release (CliRoute *route, double read_s, GError **error)
{
  const AVPacket *next;

  while ((next = g_queue_peek_head (&route->early_subtitles)) &&
      time_s (route, next) <= read_s + SUBTITLE_LEAD_S) {
    g_autoptr (AVPacket) due = g_queue_pop_head (&route->early_subtitles);

    cli_timestamps_push (route->timestamps, due);
  }
  return write_ready (route, false, error);
}

bool
cli_route_take (CliRoute *route, const AVPacket *packet, GError **error)
{
  g_autoptr (AVPacket) own = cli_allocated (av_packet_clone (packet));

  if (route->repeats_header)
    repeat_header (route->in->codecpar, own);
  if ((route->aac && !cli_aac_frames_unwrap (route->aac, own)) ||
      (route->pcm && !cli_plain_pcm_rewrite (route->pcm, own)))
    route->dropped_packets++;
  else if (route->in->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE)
    hold_subtitle (route, g_steal_pointer (&own));
  else
    cli_timestamps_push (route->timestamps, own);
  return write_ready (route, false, error);
}

bool
cli_route_finish (CliRoute *route, GPtrArray *losses, GError **error)
{
  g_autofree char *count =
      g_strdup_printf (" that are damaged or change its format (%u)", route->dropped_packets);

  if (!cli_route_release (route, INFINITY, error))
    return false;
  if (route->dropped_packets > 0)
    add_loss (route, losses, "the packets of", count);
  if (route->aac && cli_aac_frames_changed (route->aac))
    add_loss (route, losses, "the changes of channels in", " for players that go by its header");
  if (route->subtitles && route->subtitles->has_placed_cues && !route->subtitles->is_typeset)
    add_loss (route, losses, "the typesetting of", "");
  return write_ready (route, true, error);
}
