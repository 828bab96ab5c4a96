#include "gst/cli/media/encoder.h"

#include <math.h>

#include "dsp/blocks/random.h"
#include "gst/cli/media/bitrate.h"
#include "gst/cli/media/channels.h"
#include "gst/cli/syntax/aac-rear.h"
#include "gst/cli/syntax/aac.h"
#include "gst/cli/syntax/dolby.h"

enum {
  COMMON_RATE_HZ = 48000, /* every encoder takes it */
  PCM_PACKET_FRAMES = 4096,
  VORBIS_QUALITY = 6,
  LANES = 4,
};

typedef float Floats __attribute__ ((vector_size (4 * LANES), aligned (4)));
typedef gint32 Integers __attribute__ ((vector_size (4 * LANES), aligned (4)));
typedef guint32 Words __attribute__ ((vector_size (4 * LANES), aligned (4)));

typedef union {
  float level;
  gint32 integer;
} Sample;

struct CliEncoder {
  CliMuxer *muxer;
  const CliCodec *codec;
  AVCodecContext *context;
  CliAacRear *rear;
  CliBitrate bitrate;
  AVStream *stream;
  unsigned bits, channels; /* 32 bits are floats */
  float gain;
  Words noise;
  Integers peaks; /* without their signs, floats are in the order of their bits */
  gint64 next_pts;
  AVFrame *frame;
  Sample *waiting; /* interleaved, for one packet */
  size_t waiting_frames, packet_frames;
};

static bool
open_codec (CliEncoder *encoder, const AVCodec *codec, StageLayout layout, unsigned rate_hz,
    unsigned bitrate_kbps, const CliStated *stated)
{
  enum AVSampleFormat format = encoder->bits == 16 ? AV_SAMPLE_FMT_S16
      : encoder->bits == 24                        ? AV_SAMPLE_FMT_S32
                                                   : AV_SAMPLE_FMT_FLT;
  g_autoptr (AVDictionary) options = NULL;

  g_clear_pointer (&encoder->rear, cli_aac_rear_free);
  avcodec_free_context (&encoder->context);
  AVCodecContext *context = encoder->context = cli_allocated (avcodec_alloc_context3 (codec));
  context->sample_fmt = encoder->codec->is_planar ? av_get_planar_sample_fmt (format) : format;
  context->bits_per_raw_sample = encoder->bits < 32 ? (int) encoder->bits : 0;
  context->sample_rate = (int) rate_hz;
  context->time_base = (AVRational){ 1, (int) rate_hz };
  context->ch_layout = cli_channels_of (layout);
  context->bit_rate = 1000 * (int64_t) cli_bitrate_nearest (codec->id, rate_hz, bitrate_kbps);
  if (encoder->muxer->format->oformat->flags & AVFMT_GLOBALHEADER)
    context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  if (!encoder->codec->is_lossless && bitrate_kbps == 0) {
    context->flags |= AV_CODEC_FLAG_QSCALE;
    context->global_quality = VORBIS_QUALITY * FF_QP2LAMBDA;
  }
  /* Plain stereo needs no mapping, and not every player of Opus knows one. */
  if (layout.channels > 2 || codec->id != AV_CODEC_ID_OPUS)
    av_dict_parse_string (&options, encoder->codec->options, "=", ":", 0);
  if (encoder->codec->has_dialnorm)
    cli_dolby_add_options (&options, codec->id, stated);
  if (codec->id == AV_CODEC_ID_AAC && layout.channels == 7 &&
      !(encoder->rear = cli_aac_rear_new (context)))
    return false;
  return avcodec_open2 (context, codec, &options) >= 0;
}

CliEncoder *
cli_encoder_new (
    CliMuxer *muxer, const CliTarget *target, const CliEncoding *encoding, GError **error)
{
  g_autoptr (CliEncoder) encoder = g_new0 (CliEncoder, 1);
  const CliCodec *about = target->codec;
  StageLayout layout = stage_layout_of_mask (target->layout->mask);
  unsigned bits = !about->is_lossless ? 32 : MIN (encoding->bits, about->encoder ? 24 : 32);
  const char *pcm = bits == 16 ? "pcm_s16le" : bits == 24 ? "pcm_s24le" : "pcm_f32le";
  const char *name = about->encoder ? about->encoder : pcm;
  const AVCodec *codec = avcodec_find_encoder_by_name (name);
  unsigned rate_hz = about->only_rate_hz ? about->only_rate_hz : encoding->rate_hz;
  unsigned kbps =
      encoding->bitrate_kbps ? encoding->bitrate_kbps : about->kbps_per_channel * layout.channels;

  *encoder = (CliEncoder){ muxer, about, .bits = bits, .channels = layout.channels,
    .gain = encoding->gain };
  if (!codec) {
    cli_fail_on (error, CLI_EXIT_PLUGIN, muxer->name, "FFmpeg lacks the encoder '%s'", name);
    return NULL;
  }
  if (!(rate_hz >= STAGE_MIN_RATE_HZ && rate_hz <= STAGE_MAX_RATE_HZ &&
          open_codec (encoder, codec, layout, rate_hz, kbps, &encoding->stated)) &&
      !open_codec (encoder, codec, layout, COMMON_RATE_HZ, kbps, &encoding->stated)) {
    cli_fail_on (error, CLI_EXIT_USAGE, muxer->name, "%s cannot have %u kbit/s in %s", about->label,
        kbps, target->layout->name);
    return NULL;
  }

  gint64 bitrate =
      encoder->context->bit_rate + (encoder->rear ? cli_aac_rear_bitrate (encoder->rear) : 0);
  encoder->bitrate = (CliBitrate){ about->is_lossless ? 0 : encoding->bitrate_kbps,
    .set_kbps = (unsigned) (bitrate / 1000) };
  encoder->next_pts = llround (encoding->start_s * encoder->context->sample_rate);
  encoder->packet_frames =
      encoder->context->frame_size > 0 ? (size_t) encoder->context->frame_size : PCM_PACKET_FRAMES;
  encoder->waiting = g_new0 (Sample, LANES + (encoder->packet_frames * layout.channels));
  encoder->frame = cli_allocated (av_frame_alloc ());
  encoder->frame->format = encoder->context->sample_fmt;
  encoder->frame->ch_layout = cli_channels_of (layout);
  encoder->frame->nb_samples = (int) encoder->packet_frames;
  av_frame_get_buffer (encoder->frame, 0);
  for (guint64 n = 0; n < LANES; n++)
    encoder->noise[n] = (guint32) stage_random_next (&(StageRandom){ n }) | 1;
  /* So that an edit list states the length to the frame. */
  av_dict_set_int (&muxer->options, "movie_timescale", encoder->context->sample_rate, 0);
  return g_steal_pointer (&encoder);
}

void
cli_encoder_free (CliEncoder *encoder)
{
  g_clear_pointer (&encoder->rear, cli_aac_rear_free);
  avcodec_free_context (&encoder->context);
  av_frame_free (&encoder->frame);
  g_free (encoder->waiting);
  g_free (encoder);
}

unsigned
cli_encoder_rate_hz (const CliEncoder *encoder)
{
  return (unsigned) encoder->context->sample_rate;
}

AVStream *
cli_encoder_add_stream (CliEncoder *encoder)
{
  AVStream *stream = cli_allocated (avformat_new_stream (encoder->muxer->format, NULL));

  avcodec_parameters_from_context (stream->codecpar, encoder->context);
  if (stream->codecpar->codec_id == AV_CODEC_ID_AAC)
    cli_aac_state_channels (stream->codecpar, &encoder->frame->ch_layout);
  stream->time_base = encoder->context->time_base;
  return encoder->stream = stream;
}

const AVStream *
cli_encoder_stream (const CliEncoder *encoder)
{
  return encoder->stream;
}

unsigned
cli_encoder_track_number (const CliEncoder *encoder)
{
  unsigned number = 0;

  for (int i = 0; i <= encoder->stream->index; i++)
    number += cli_stream_is_audio (encoder->muxer->format->streams[i]);
  return number;
}

static inline Integers
larger (Integers a, Integers b)
{
  return a ^ ((a ^ b) & (b > a));
}

/* Only a sample that loses bits gets dither, so what the chain leaves alone stays the same to the
 * bit, and silence stays silent. It is triangular: the difference of the two halves of Marsaglia's
 * xorshift32. */
static inline Integers
quantise (Floats steps, Words *noise, Integers top)
{
  Integers whole = __builtin_convertvector(steps, Integers);
  Floats part = steps - __builtin_convertvector(whole, Floats);

  *noise ^= *noise << 13;
  *noise ^= *noise >> 17;
  *noise ^= *noise << 5;
  Integers dither = (Integers) ((*noise >> 16) - (*noise & 0xffff)) & (part != 0);
  /* Truncation rounds down only above zero. */
  part += __builtin_convertvector(dither, Floats) / 65536 + 2.5f;
  whole += __builtin_convertvector(part, Integers) - 2;
  return larger (-larger (-whole, 1 - top), -top);
}

/* Notes their peak, and for a lossless codec turns them into integers, in place. */
static void
prepare (CliEncoder *encoder, Sample *samples, size_t count)
{
  const bool keeps_floats = encoder->bits == 32;
  const Integers top = (Integers){ 0 } + (keeps_floats ? 1 : 1 << (encoder->bits - 1));
  const float scale = encoder->gain * (float) top[0];
  Words noise = encoder->noise;
  Integers peaks = encoder->peaks, some;

  memset (samples + count, 0, sizeof some);
  for (size_t i = 0; i < count; i += LANES) {
    memcpy (&some, samples + i, sizeof some);
    peaks = larger (peaks, some & G_MAXINT32);
    some = keeps_floats ? (Integers) ((Floats) some * scale)
                        : quantise ((Floats) some * scale, &noise, top);
    memcpy (samples + i, &some, sizeof some);
  }
  encoder->noise = noise;
  encoder->peaks = peaks;
}

static void
store (const CliEncoder *encoder, void *out, const Sample *in, size_t stride, size_t count)
{
  const unsigned bits = encoder->bits;

  for (size_t i = 0; bits == 16 && i < count; i++)
    ((gint16 *) out)[i] = (gint16) in[i * stride].integer;
  for (size_t i = 0; bits == 24 && i < count; i++)
    ((gint32 *) out)[i] = in[i * stride].integer * 256;
  for (size_t i = 0; bits == 32 && i < count; i++)
    ((float *) out)[i] = in[i * stride].level;
}

static AVFrame *
take_waiting (CliEncoder *encoder)
{
  AVFrame *frame = encoder->frame;
  size_t count = encoder->waiting_frames * encoder->channels;
  size_t planes = encoder->codec->is_planar ? encoder->channels : 1;

  prepare (encoder, encoder->waiting, count);
  cli_allocated (av_frame_make_writable (frame) < 0 ? NULL : frame);
  for (size_t p = 0; p < planes; p++)
    store (encoder, frame->extended_data[p], encoder->waiting + p, planes, count / planes);
  frame->nb_samples = (int) encoder->waiting_frames;
  frame->pts = encoder->next_pts;
  encoder->next_pts += frame->nb_samples;
  encoder->waiting_frames = 0;
  return frame;
}

/* What is waiting, or if nothing is, the end. */
static bool
encode (CliEncoder *encoder, GError **error)
{
  const AVFrame *frame = encoder->waiting_frames ? take_waiting (encoder) : NULL;
  g_autoptr (AVPacket) packet = cli_allocated (av_packet_alloc ());
  AVCodecContext *context = encoder->context;
  int status = encoder->rear ? cli_aac_rear_send (encoder->rear, frame)
                             : avcodec_send_frame (context, frame);

  while (status >= 0 &&
      (status = encoder->rear ? cli_aac_rear_receive (encoder->rear, packet)
                              : avcodec_receive_packet (context, packet)) >= 0) {
    encoder->bitrate.bytes += packet->size;
    encoder->bitrate.seconds += (double) packet->duration * av_q2d (context->time_base);
    if (!cli_muxer_write (encoder->muxer, encoder->stream, packet, context->time_base, error))
      return false;
  }
  /* Dolby's codecs find out only now. */
  if (status == AVERROR (EINVAL) && encoder->bitrate.asked_kbps)
    return cli_fail_on (error, CLI_EXIT_USAGE, encoder->muxer->name,
        "%s cannot have %u kbit/s in %u channels", encoder->codec->label,
        encoder->bitrate.asked_kbps, encoder->channels);
  return status == AVERROR (EAGAIN) || status == AVERROR_EOF ||
      cli_fail_on (error, CLI_EXIT_FAILED, encoder->muxer->name, "%s: %s", encoder->codec->label,
          av_err2str (status));
}

bool
cli_encoder_write (void *data, const float *samples, size_t frames, GError **error)
{
  CliEncoder *encoder = data;

  for (size_t done = 0, count; done < frames; done += count) {
    count = MIN (frames - done, encoder->packet_frames - encoder->waiting_frames);
    memcpy (encoder->waiting + encoder->waiting_frames * encoder->channels,
        samples + done * encoder->channels, count * encoder->channels * sizeof (float));
    encoder->waiting_frames += count;
    if (encoder->waiting_frames == encoder->packet_frames && !encode (encoder, error))
      return false;
  }
  return true;
}

bool
cli_encoder_finish (CliEncoder *encoder, GError **error)
{
  size_t frames = encoder->codec->unflushed_frames;
  g_autofree float *silence = g_new0 (float, frames * encoder->channels);

  return cli_encoder_write (encoder, silence, frames, error) &&
      (encoder->waiting_frames == 0 || encode (encoder, error)) && encode (encoder, error);
}

char *
cli_encoder_bitrate_remark (const CliEncoder *encoder)
{
  return cli_bitrate_remark (&encoder->bitrate, encoder->codec->label);
}

float
cli_encoder_peak (const CliEncoder *encoder)
{
  float peak = 0;

  for (int n = 0; n < LANES; n++)
    peak = fmaxf (peak, ((Floats) encoder->peaks)[n]);
  return peak;
}

bool
cli_encoder_clipped (const CliEncoder *encoder)
{
  return encoder->bits < 32 && cli_encoder_peak (encoder) * encoder->gain > 1;
}
