#include "gst/cli/copy/copy.h"

#include <math.h>

#include "gst/cli/copy/covers.h"
#include "gst/cli/copy/defaults.h"
#include "gst/cli/copy/route.h"
#include "gst/cli/copy/services.h"
#include "gst/cli/copy/subtitles.h"
#include "gst/cli/copy/tags.h"

enum {
  /* After so many packets of converted sound alone, the copied pictures and sound have ended. */
  MOST_UNPACED_PACKETS = 256
};

/* One of the input's streams. */
typedef struct {
  const AVStream *in;
  CliRoute *route;
  AVStream *cover;
} Slot;

struct CliCopy {
  CliDemuxer *demuxer;
  CliMuxer *muxer;
  double read_s, last_timestamp_s;
  unsigned unpaced_packets;
  unsigned slot_count; /* past the demuxer's count, those that are known to start late */
  Slot slots[];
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

static bool
is_late (const CliCopy *copy, const AVStream *stream)
{
  return (unsigned) stream->index >= copy->demuxer->stream_count;
}

/* Two demuxers need not find the late streams in one order. */
static Slot *
slot_of (CliCopy *copy, const AVStream *stream)
{
  if (!is_late (copy, stream))
    return &copy->slots[stream->index];
  for (unsigned i = copy->demuxer->stream_count; i < copy->slot_count; i++)
    if (copy->slots[i].in->id == stream->id &&
        copy->slots[i].in->codecpar->codec_type == stream->codecpar->codec_type)
      return &copy->slots[i];
  return NULL;
}

static void
leave_out (const CliCopy *copy, const AVStream *stream, GPtrArray *losses)
{
  if (is_bookkeeping (copy->demuxer, stream))
    return;
  g_ptr_array_add (losses, cli_stream_describe (stream, is_late (copy, stream)));
}

static bool
add_route (CliCopy *copy, const CliCopyPlan *plan, Slot *slot, GPtrArray *losses)
{
  slot->route = cli_route_new (copy->demuxer, slot->in, copy->muxer, plan->origin_us, losses);
  copy->demuxer->reads_all |= slot->route != NULL;
  return slot->route != NULL;
}

static bool
add_chosen (CliCopy *copy, const CliCopyPlan *plan, Slot *slot, CliEncoder *encoder,
    GPtrArray *chosen, GPtrArray *losses, GError **error)
{
  const char *codec = avcodec_get_name (slot->in->codecpar->codec_id);

  if (!encoder) {
    if (!add_route (copy, plan, slot, losses))
      return cli_fail_on (error, CLI_EXIT_USAGE, copy->demuxer->file->name,
          ".%s cannot hold the %s track as it is", copy->muxer->kind->extension, codec);
    cli_tags_give_copied (copy->demuxer, slot->in, cli_route_output (slot->route));
    g_ptr_array_add (chosen, cli_route_output (slot->route));
    return true;
  }

  AVStream *converted = cli_encoder_add_stream (encoder);
  cli_tags_give_converted (copy->demuxer, slot->in, copy->muxer, converted);
  converted->disposition = slot->in->disposition;
  g_ptr_array_add (chosen, converted);
  if (!plan->keeps_original)
    return true;
  if (!copy->muxer->kind->holds_tracks || !add_route (copy, plan, slot, losses))
    return cli_fail (error, CLI_EXIT_USAGE,
        "--keep-original cannot apply: .%s cannot hold the %s track beside the new one; use .mkv",
        copy->muxer->kind->extension, codec);
  cli_route_output (slot->route)->disposition &= ~AV_DISPOSITION_DEFAULT;
  return true;
}

static bool
add_other (CliCopy *copy, const CliCopyPlan *plan, Slot *slot, GPtrArray *losses, GError **error)
{
  const AVStream *in = slot->in;
  /* Of other late streams, FFmpeg has not worked out the format. */
  bool is_known = !is_late (copy, in) || in->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE;

  if (cli_stream_is_cover (in) && is_known) {
    if (!cli_cover_add (in, copy->muxer, &slot->cover))
      leave_out (copy, in, losses);
    return true;
  }
  if (plan->is_excerpt || is_bookkeeping (copy->demuxer, in) ||
      (is_known && has_place (copy->muxer->kind, in) && add_route (copy, plan, slot, losses)))
    return true;
  if (is_known && copy->muxer->kind->holds_video && cli_stream_is_video (in) &&
      !cli_stream_is_unsent (in)) {
    g_autofree char *name = cli_stream_describe (in, false);

    return cli_fail_on (error, CLI_EXIT_USAGE, copy->demuxer->file->name,
        "the output's format cannot hold the video in %s", name);
  }
  leave_out (copy, in, losses);
  return true;
}

static const CliNewTrack *
find_chosen (const CliCopyPlan *plan, const AVStream *stream)
{
  for (unsigned i = 0; i < plan->track_count; i++)
    if (plan->tracks[i].index == stream->index)
      return &plan->tracks[i];
  return NULL;
}

static bool
add_streams (CliCopy *copy, const CliCopyPlan *plan, GPtrArray *losses, GError **error)
{
  g_autoptr (GPtrArray) chosen = g_ptr_array_new ();
  AVFormatContext *out = copy->muxer->format;
  bool is_quicktime = cli_muxer_is (copy->muxer, CLI_QUICKTIME_MUXERS);

  for (Slot *slot = copy->slots; slot < copy->slots + copy->slot_count; slot++) {
    const CliNewTrack *track = find_chosen (plan, slot->in);
    const CliDemuxer *source = is_late (copy, slot->in) ? plan->heard : copy->demuxer;
    unsigned first = out->nb_streams;

    if (!(track ? add_chosen (copy, plan, slot, track->encoder, chosen, losses, error)
                : add_other (copy, plan, slot, losses, error)))
      return false;
    for (unsigned i = first; i < out->nb_streams; i++) {
      const char *title = cli_tag (out->streams[i]->metadata, "title");

      /* Readers of MP4 look for a track's name there. */
      if (is_quicktime && title)
        av_dict_set (&out->streams[i]->metadata, "handler_name", title, 0);
      if (cli_muxer_is (copy->muxer, "mpegts"))
        cli_services_add (source->format, slot->in->index, out, out->streams[i]);
    }
  }
  /* QuickTime plays all its default tracks at once, which only its own files can mean. */
  cli_defaults_settle (out, chosen, !is_quicktime || cli_demuxer_is (copy->demuxer, "mov"));
  if (cli_muxer_is (copy->muxer, "mpegts") && !cli_defaults_go_without_saying (out))
    g_ptr_array_add (losses, g_strdup ("the flag of the default track"));
  return true;
}

static void
add_tags (CliCopy *copy, const CliCopyPlan *plan)
{
  const CliEncoder *first = plan->tracks->encoder;
  CliTagsPlan tags = { plan->origin_us,
    first ? cli_encoder_rate_hz (first) : (unsigned) copy->demuxer->track->codecpar->sample_rate,
    plan->is_excerpt, true };

  for (unsigned i = 0; i < plan->track_count; i++)
    tags.is_untouched &= !plan->tracks[i].encoder;
  cli_tags_copy (copy->demuxer, copy->muxer, &tags);
}

/* Subtitles have no steady timestamps, and converted sound may have gaps that its reader fills. One
 * timestamp far ahead must not hold the rest back, so the earlier of two counts. */
static void
note_pace (CliCopy *copy, const AVPacket *packet)
{
  const AVStream *stream = copy->demuxer->format->streams[packet->stream_index];

  if (packet->dts == AV_NOPTS_VALUE || is_late (copy, stream) ||
      (!cli_stream_is_audio (stream) && !cli_stream_is_video (stream)))
    return;
  if (copy->slots[stream->index].route) {
    copy->unpaced_packets = 0;
  } else if (copy->unpaced_packets < MOST_UNPACED_PACKETS) {
    copy->unpaced_packets++;
    return;
  }

  double timestamp_s = (double) packet->dts * av_q2d (stream->time_base);
  copy->read_s = fmin (timestamp_s, copy->last_timestamp_s);
  copy->last_timestamp_s = timestamp_s;
}

static bool
take_packet (void *data, const AVPacket *packet, GError **error)
{
  CliCopy *copy = data;
  const Slot *slot = slot_of (copy, copy->demuxer->format->streams[packet->stream_index]);

  if (slot && slot->route && !cli_route_take (slot->route, packet, error))
    return false;
  note_pace (copy, packet);
  for (slot = copy->slots; slot < copy->slots + copy->slot_count; slot++)
    if (slot->route && !cli_route_release (slot->route, copy->read_s, error))
      return false;
  return true;
}

CliCopy *
cli_copy_new (CliDemuxer *demuxer, CliMuxer *muxer, const CliCopyPlan *plan, GPtrArray *losses,
    GError **error)
{
  unsigned count = MAX (demuxer->stream_count, plan->heard ? plan->heard->format->nb_streams : 0);
  g_autoptr (CliCopy) copy = g_malloc0 (sizeof (CliCopy) + count * sizeof (Slot));

  *copy = (CliCopy){ demuxer, muxer, -INFINITY, -INFINITY, MOST_UNPACED_PACKETS, count };
  for (unsigned i = 0; i < count; i++) {
    copy->slots[i].in = (i < demuxer->stream_count ? demuxer : plan->heard)->format->streams[i];
    cli_subtitles_recognise_webvtt (copy->slots[i].in->codecpar);
  }
  add_tags (copy, plan);
  if (!add_streams (copy, plan, losses, error) || !cli_muxer_start (muxer, error))
    return NULL;
  for (const Slot *slot = copy->slots; slot < copy->slots + count; slot++)
    if (slot->cover && !cli_cover_write (slot->in, muxer, slot->cover, error))
      return NULL;
  demuxer->on_packet = take_packet;
  demuxer->on_packet_data = copy;
  return g_steal_pointer (&copy);
}

void
cli_copy_free (CliCopy *copy)
{
  for (unsigned i = 0; copy && i < copy->slot_count; i++)
    g_clear_pointer (&copy->slots[i].route, cli_route_free);
  g_free (copy);
}

bool
cli_copy_advance (CliCopy *copy, double until_s, GError **error)
{
  g_autoptr (AVPacket) packet = cli_allocated (av_packet_alloc ());

  while (copy->demuxer->reads_all && copy->read_s < until_s) {
    if (!cli_demuxer_read (copy->demuxer, packet, error))
      return false;
    if (packet->size == 0)
      copy->read_s = INFINITY;
  }
  return true;
}

bool
cli_copy_finish (CliCopy *copy, GPtrArray *losses, GError **error)
{
  const AVFormatContext *in = copy->demuxer->format;

  for (const Slot *slot = copy->slots; slot < copy->slots + copy->slot_count; slot++)
    if (slot->route && !cli_route_finish (slot->route, losses, error))
      return false;
  for (unsigned i = copy->demuxer->stream_count; i < in->nb_streams; i++)
    if (!slot_of (copy, in->streams[i]))
      leave_out (copy, in->streams[i], losses);
  return cli_muxer_finish (copy->muxer, error);
}
