#include "gst/cli/media/decoder.h"

#include <math.h>

#include "gst/cli/media/bounds.h"
#include "gst/cli/media/growth.h"
#include "gst/cli/media/skipping.h"
#include "gst/cli/syntax/headers.h"

/* Timestamps jitter, and single ones are damaged, so a step counts only if it lasts this long. */
#define LOOKAHEAD_S 0.5
/* Less than the shortest usual packet, DTS's. */
#define LEAST_STEP_S 0.008
/* A recorder's two clocks may drift this far apart before the sound is moved. */
#define MOST_DRIFT_S 0.05
#define LONGEST_OVERLAP_S 1.0
#define LONGEST_GAP_S 3600.0
#define MOST_PADDING_S 0.25

enum {
  LOOKAHEAD_FRAMES = 3,
  /* About what an AVFrame and its references take. */
  FRAME_OVERHEAD_BYTES = 1024,
};

typedef struct {
  AVFrame *frame;
  double lead_s; /* its timestamp, less the length of all that was decoded before it */
  size_t bytes;
  CliStated stated;
} Queued;

struct CliDecoder {
  CliDemuxer *demuxer;
  AVCodecContext *codec;
  AVPacket *packet;
  GQueue queue;
  size_t queued_bytes;
  CliHeaders headers;
  bool follows_timestamps, has_exact_timestamps;
  bool may_have_frames, is_draining, ended;
  bool met_huge_frame, was_dual_mono;
  double decoded_s, given_s;
  double gaps_s;    /* less the overlaps */
  double made_up_s; /* what counts against the limit on silence */
  double skip_s;
  bool is_skipping;
  double newest_lead_s, previous_lead_s, honoured_lead_s;
  unsigned rejected_packets, damaged_packets;
};

static bool
has_company (const CliDemuxer *demuxer)
{
  unsigned count = 0;

  for (unsigned i = 0; i < demuxer->stream_count; i++)
    count += !cli_stream_is_cover (demuxer->format->streams[i]);
  return count > 1;
}

static int
allocate_frame (AVCodecContext *codec, AVFrame *frame, int flags)
{
  CliDecoder *decoder = codec->opaque;

  if ((gint64) frame->nb_samples * frame->ch_layout.nb_channels <= CLI_MOST_FRAME_SAMPLES)
    return avcodec_default_get_buffer2 (codec, frame, flags);
  decoder->met_huge_frame = true;
  return AVERROR_INVALIDDATA;
}

CliDecoder *
cli_decoder_new (CliDemuxer *demuxer, GError **error)
{
  const AVCodecParameters *parameters = demuxer->track->codecpar;
  const AVCodec *codec = avcodec_find_decoder (parameters->codec_id);
  g_autoptr (CliDecoder) decoder = g_new0 (CliDecoder, 1);
  g_autoptr (AVDictionary) options = NULL;

  if (!codec) {
    cli_fail_on (error, CLI_EXIT_PLUGIN, demuxer->file->name, "FFmpeg has no decoder for it (%s)",
        parameters->codec_id ? avcodec_get_name (parameters->codec_id) : "an unknown codec");
    return NULL;
  }
  decoder->demuxer = demuxer;
  decoder->packet = cli_allocated (av_packet_alloc ());
  /* In other files of sound alone, the timestamps are the demuxer's own estimates. */
  decoder->follows_timestamps =
      has_company (demuxer) || cli_demuxer_is (demuxer, "mpegts,mpeg,matroska,mov,flv");
  decoder->has_exact_timestamps = parameters->codec_id != AV_CODEC_ID_VORBIS &&
      parameters->codec_id != AV_CODEC_ID_PCM_DVD && !cli_demuxer_is (demuxer, "asf,rm");
  decoder->codec = cli_allocated (avcodec_alloc_context3 (codec));
  decoder->codec->pkt_timebase = demuxer->track->time_base;
  decoder->codec->opaque = decoder;
  decoder->codec->get_buffer2 = allocate_frame;
  cli_headers_init (&decoder->headers, parameters);
  /* AC-3's compression is for the listener to choose, and must not become part of the sound. */
  av_dict_set (&options, "drc_scale", "0", 0);
  if (avcodec_parameters_to_context (decoder->codec, parameters) < 0 ||
      avcodec_open2 (decoder->codec, codec, &options) < 0) {
    cli_fail_on (error, CLI_EXIT_INPUT, demuxer->file->name, "cannot be decoded: it is damaged");
    return NULL;
  }
  return g_steal_pointer (&decoder);
}

static void
free_queued (void *queued)
{
  av_frame_free (&((Queued *) queued)->frame);
  g_free (queued);
}

void
cli_decoder_free (CliDecoder *decoder)
{
  if (!decoder)
    return;
  g_queue_clear_full (&decoder->queue, free_queued);
  av_packet_free (&decoder->packet);
  avcodec_free_context (&decoder->codec);
  g_free (decoder);
}

void
cli_decoder_skip (CliDecoder *decoder, double seconds)
{
  decoder->skip_s = seconds;
}

static double
length_s (const AVFrame *frame)
{
  return (double) frame->nb_samples / frame->sample_rate;
}

/* Of sound with this timestamp, if it is the next to be decoded. */
static double
lead_of_s (const CliDecoder *decoder, gint64 timestamp)
{
  return timestamp != AV_NOPTS_VALUE && (decoder->follows_timestamps || decoder->decoded_s == 0)
      ? (double) timestamp * av_q2d (decoder->demuxer->track->time_base) - decoder->decoded_s
      : decoder->newest_lead_s;
}

static size_t
bytes_of (const AVFrame *frame)
{
  size_t planes = av_sample_fmt_is_planar (frame->format) ? frame->ch_layout.nb_channels : 1;

  return FRAME_OVERHEAD_BYTES + (frame->buf[0] ? planes * frame->buf[0]->size : 0);
}

static void
enqueue (CliDecoder *decoder, AVFrame *frame)
{
  bool is_first = decoder->decoded_s == 0;

  decoder->newest_lead_s = lead_of_s (decoder, frame->pts);
  if (is_first)
    decoder->honoured_lead_s = decoder->previous_lead_s = decoder->newest_lead_s;
  else
    decoder->damaged_packets += decoder->rejected_packets;
  decoder->rejected_packets = 0;
  decoder->decoded_s += length_s (frame);

  Queued queued = { frame, decoder->newest_lead_s, bytes_of (frame),
    cli_headers_describe (&decoder->headers, decoder->codec, frame) };
  decoder->queued_bytes += queued.bytes;
  g_queue_push_tail (&decoder->queue, g_memdup2 (&queued, sizeof queued));
}

/* What an MP4 file's encoder added at the end, by iTunes's tag or else by the edit list. */
static double
padding_s (const CliDecoder *decoder)
{
  const AVStream *track = decoder->demuxer->track;
  const char *gapless = cli_tag (decoder->demuxer->format->metadata, "iTunSMPB");
  g_auto (GStrv) fields = g_strsplit (gapless ? gapless + strspn (gapless, " ") : "", " ", 5);
  double tick_s = av_q2d (track->time_base);

  if (g_strv_length (fields) > 3)
    return decoder->decoded_s - (double) g_ascii_strtoull (fields[3], NULL, 16) * tick_s;
  return decoder->decoded_s + decoder->newest_lead_s -
      ((double) track->start_time + (double) track->duration) * tick_s;
}

static void
drop_padding (CliDecoder *decoder)
{
  double rest_s = padding_s (decoder);

  for (GList *link = decoder->queue.tail; link && rest_s > 0 && rest_s < MOST_PADDING_S;
       link = link->prev) {
    AVFrame *frame = ((Queued *) link->data)->frame;
    int dropped = MIN (frame->nb_samples, (int) lround (rest_s * frame->sample_rate));

    rest_s -= length_s (frame);
    frame->nb_samples -= dropped;
  }
}

static bool
finish (CliDecoder *decoder, GError **error)
{
  /* Less than the shortest usual FLAC frame. */
  const double tolerance_s = 0.001;
  const CliDemuxer *demuxer = decoder->demuxer;
  double stated_s = (double) demuxer->track->duration * av_q2d (demuxer->track->time_base);

  decoder->ended = true;
  if (cli_demuxer_is (demuxer, "flac") && !demuxer->file->may_be_cut &&
      decoder->decoded_s < stated_s - tolerance_s)
    return cli_fail_on (error, CLI_EXIT_INPUT, demuxer->file->name,
        "is cut short or damaged: it has %.3f of %.3f seconds", decoder->decoded_s, stated_s);
  if (cli_demuxer_is (demuxer, "mov"))
    drop_padding (decoder);
  return decoder->decoded_s > 0 ||
      cli_fail_on (error, CLI_EXIT_INPUT, demuxer->file->name,
          decoder->rejected_packets ? "cannot be decoded: it is damaged" : "has no audio");
}

/* Of a chained Ogg file. Newer releases of FFmpeg hand its headers over as side data. */
static bool
starts_vorbis_part (const CliDecoder *decoder)
{
  const AVPacket *packet = decoder->packet;

  return decoder->codec->codec_id == AV_CODEC_ID_VORBIS &&
      ((packet->size > 7 && memcmp (packet->data, "\1vorbis", 7) == 0) ||
          av_packet_get_side_data (packet, AV_PKT_DATA_NEW_EXTRADATA, NULL));
}

/* Queues a frame without samples in the packet's place, if that is allowed and exact. */
static bool
skip_packet (CliDecoder *decoder)
{
  const AVCodecContext *codec = decoder->codec;
  const AVPacket *packet = decoder->packet;

  if (decoder->skip_s <= 0 || decoder->decoded_s == 0)
    return false;

  CliSpan span = cli_skipping_span (decoder->codec, packet);
  if (span.frames <= 0)
    return decoder->is_skipping = false;
  if (span.is_entry) {
    /* The queue may hold a gap that is not yet counted. */
    double end_s = decoder->decoded_s + decoder->gaps_s +
        (double) span.frames / codec->sample_rate +
        fmax (lead_of_s (decoder, packet->pts) - decoder->honoured_lead_s, 0);

    if (decoder->is_skipping && end_s >= decoder->skip_s)
      avcodec_flush_buffers (decoder->codec);
    decoder->is_skipping = end_s < decoder->skip_s;
  }
  if (!decoder->is_skipping)
    return false;

  AVFrame *frame = cli_allocated (av_frame_alloc ());
  frame->format = codec->sample_fmt;
  frame->sample_rate = codec->sample_rate;
  frame->nb_samples = span.frames;
  frame->pts = packet->pts;
  av_channel_layout_copy (&frame->ch_layout, &codec->ch_layout);
  enqueue (decoder, frame);
  return true;
}

static bool
send_packet (CliDecoder *decoder, GError **error)
{
  if (!cli_demuxer_next (decoder->demuxer, decoder->packet, error))
    return false;
  decoder->is_draining = decoder->packet->size == 0;
  if (!decoder->is_draining) {
    cli_headers_read (&decoder->headers, decoder->packet);
    if (skip_packet (decoder))
      return true;
  }
  /* A part's first packet only primes the decoder. */
  if (starts_vorbis_part (decoder))
    avcodec_flush_buffers (decoder->codec);
  decoder->rejected_packets +=
      avcodec_send_packet (decoder->codec, decoder->is_draining ? NULL : decoder->packet) < 0;
  decoder->may_have_frames = true;
  return true;
}

/* One at a time, since a small packet can hold any number of them. */
static bool
receive_frame (CliDecoder *decoder, GError **error)
{
  g_autoptr (AVFrame) frame = cli_allocated (av_frame_alloc ());
  int status = avcodec_receive_frame (decoder->codec, frame);

  if (status >= 0) {
    if (frame->nb_samples > 0 && frame->sample_rate > 0)
      enqueue (decoder, g_steal_pointer (&frame));
    return true;
  }
  decoder->may_have_frames = false;
  decoder->rejected_packets += status != AVERROR (EAGAIN) && status != AVERROR_EOF;
  /* After good sound, it is one more damaged packet. */
  if (decoder->met_huge_frame && decoder->decoded_s == 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, decoder->demuxer->file->name,
        "has a packet of more samples than the limit of %d", CLI_MOST_FRAME_SAMPLES);
  return !decoder->is_draining || finish (decoder, error);
}

static bool
wants_more (const CliDecoder *decoder)
{
  return !decoder->ended && decoder->queued_bytes < CLI_MOST_QUEUED_BYTES &&
      (decoder->queue.length < LOOKAHEAD_FRAMES ||
          decoder->decoded_s - decoder->given_s < LOOKAHEAD_S);
}

/* A flag that differs from those on both sides of it is a damaged bit. */
static void
steady_dual_mono (CliDecoder *decoder, CliStated *stated)
{
  const Queued *after = g_queue_peek_head (&decoder->queue);

  if (after && decoder->given_s > 0 && after->stated.is_dual_mono == decoder->was_dual_mono)
    stated->is_dual_mono = decoder->was_dual_mono;
  decoder->was_dual_mono = stated->is_dual_mono;
}

/* How far every frame in the queue is from where the sound would put it. */
static double
lasting_step_s (const CliDecoder *decoder)
{
  double least_s = INFINITY, most_s = -INFINITY;

  for (const GList *link = decoder->queue.head;
       link && (least_s > LEAST_STEP_S || most_s < -LEAST_STEP_S); link = link->next) {
    double step_s = ((const Queued *) link->data)->lead_s - decoder->honoured_lead_s;

    least_s = fmin (least_s, step_s);
    most_s = fmax (most_s, step_s);
  }
  return least_s > LEAST_STEP_S ? least_s : most_s < -LEAST_STEP_S ? most_s : 0;
}

bool
cli_decoder_next (CliDecoder *decoder, CliDecoded *decoded, GError **error)
{
  while (wants_more (decoder))
    if (!(decoder->may_have_frames ? receive_frame : send_packet) (decoder, error))
      return false;
  *decoded = (CliDecoded){ .damaged_packets = decoder->damaged_packets };
  if (decoder->queue.length == 0)
    return true;

  double step_s = decoder->queue.length < LOOKAHEAD_FRAMES ? 0 : lasting_step_s (decoder);
  g_autofree Queued *next = g_queue_pop_head (&decoder->queue);
  bool is_sudden = decoder->has_exact_timestamps &&
      fabs (next->lead_s - decoder->previous_lead_s) > LEAST_STEP_S;

  if (is_sudden || fabs (step_s) > MOST_DRIFT_S) {
    decoder->honoured_lead_s += step_s;
    decoded->gap_s = step_s >= -LONGEST_OVERLAP_S && step_s <= LONGEST_GAP_S ? step_s : 0;
  }
  decoded->frame = next->frame;
  decoded->time_s = decoder->given_s + decoder->honoured_lead_s;
  decoded->stated = next->stated;
  steady_dual_mono (decoder, &decoded->stated);
  decoder->previous_lead_s = next->lead_s;
  decoder->queued_bytes -= next->bytes;
  decoder->given_s += length_s (next->frame);
  decoder->gaps_s += decoded->gap_s;
  decoded->is_skipped = !next->frame->buf[0] ||
      (decoder->skip_s > 0 && decoder->given_s + decoder->gaps_s < decoder->skip_s);
  if (cli_growth_add (&decoder->made_up_s, decoder->demuxer, decoded->frame, decoded->gap_s, error))
    return true;
  av_frame_free (&decoded->frame);
  return false;
}

unsigned
cli_decoder_bits (const CliDecoder *decoder)
{
  const AVCodecContext *codec = decoder->codec;
  enum AVSampleFormat format = av_get_packed_sample_fmt (codec->sample_fmt);

  if (format == AV_SAMPLE_FMT_FLT || format == AV_SAMPLE_FMT_DBL) {
    const AVCodecDescriptor *about = avcodec_descriptor_get (codec->codec_id);
    return about->props & AV_CODEC_PROP_LOSSLESS ? 32 : 24;
  }
  /* TrueHD and some others give 16 bits in words of 32. */
  return av_get_bytes_per_sample (format) <= 2 ||
          (codec->bits_per_raw_sample > 0 && codec->bits_per_raw_sample <= 16)
      ? 16
      : 24;
}
