#include "gst/cli/media/reader.h"

#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include <math.h>

#include "gst/cli/media/channels.h"
#include "gst/cli/media/decoder.h"
#include "gst/cli/progress.h"

enum {
  /* Smaller blocks would wake the encoder's thread for every packet. */
  BLOCK_FRAMES = 4096,
  RESAMPLER_TAPS = 128,
  /* Lower rates are damaged headers, and would be blown up without bound. */
  LOWEST_RATE_HZ = 100,
};

struct CliReader {
  CliDemuxer *demuxer;
  CliDecoder *decoder;
  CliProgress *progress;
  CliAudioInfo info;
  bool follows_layout;
  CliDecoded next;
  gint64 gap_frames; /* of silence to give, or if negative of sound to drop */

  /* From the format of `model` to interleaved floats at the one rate. */
  SwrContext *converter;
  AVFrame *model;
  bool drained;
  StageLayout layout;
  unsigned places[STAGE_MAX_CHANNELS];
  CliGains gains; /* into the layout of the blocks, where that is another */
  GArray *converted, *block;
};

static bool
same_format (const AVFrame *a, const AVFrame *b)
{
  return a->format == b->format && a->sample_rate == b->sample_rate &&
      av_channel_layout_compare (&a->ch_layout, &b->ch_layout) == 0;
}

static bool
take_format (CliReader *reader, const AVFrame *frame, GError **error)
{
  int count = frame->ch_layout.nb_channels;
  AVChannelLayout any = { .order = AV_CHANNEL_ORDER_UNSPEC, .nb_channels = count };

  swr_free (&reader->converter);
  if (count < 1 || count > STAGE_MAX_CHANNELS || frame->sample_rate < LOWEST_RATE_HZ ||
      swr_alloc_set_opts2 (&reader->converter, &any, AV_SAMPLE_FMT_FLT, (int) reader->info.rate_hz,
          &any, frame->format, frame->sample_rate, 0, NULL) < 0 ||
      av_opt_set_int (reader->converter, "filter_size", RESAMPLER_TAPS, 0) < 0 ||
      av_opt_set_sample_fmt (reader->converter, "internal_sample_fmt", AV_SAMPLE_FMT_FLTP, 0) < 0 ||
      swr_init (reader->converter) < 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, reader->demuxer->file->name,
        "cannot be decoded: it has %d channels at %d Hz", count, frame->sample_rate);
  av_frame_free (&reader->model);
  reader->model = cli_allocated (av_frame_clone (frame));
  reader->drained = false;
  reader->layout = cli_channels_read (&frame->ch_layout, reader->places);
  if (reader->layout.channels > reader->info.widest.channels)
    reader->info.widest = reader->layout;
  cli_reader_mix_into (reader,
      reader->follows_layout || reader->info.layout.channels == 0 ? reader->layout
                                                                  : reader->info.layout);
  return true;
}

CliReader *
cli_reader_new (CliDemuxer *demuxer, unsigned rate_hz, const char *label, GError **error)
{
  g_autoptr (CliReader) reader = g_new0 (CliReader, 1);

  reader->demuxer = demuxer;
  reader->progress = label ? cli_progress_new (label) : NULL;
  reader->converted = g_array_new (FALSE, FALSE, sizeof (float));
  reader->block = g_array_sized_new (FALSE, TRUE, sizeof (float), BLOCK_FRAMES);
  for (unsigned i = 0; !demuxer->reads_all && i < demuxer->stream_count; i++)
    if (demuxer->format->streams[i] != demuxer->track)
      demuxer->format->streams[i]->discard = AVDISCARD_ALL;
  if (!(reader->decoder = cli_decoder_new (demuxer, error)) ||
      !cli_decoder_next (reader->decoder, &reader->next, error))
    return NULL;
  reader->info.own_rate_hz = (unsigned) reader->next.frame->sample_rate;
  reader->info.rate_hz =
      rate_hz ? rate_hz : CLAMP (reader->info.own_rate_hz, STAGE_MIN_RATE_HZ, STAGE_MAX_RATE_HZ);
  reader->info.bits = cli_decoder_bits (reader->decoder);
  reader->info.start_s = reader->next.time_s;
  return take_format (reader, reader->next.frame, error) ? g_steal_pointer (&reader) : NULL;
}

CliReader *
cli_reader_new_selected (
    CliDemuxer *demuxer, const CliSelection *selection, unsigned rate_hz, GError **error)
{
  return cli_reader_new (demuxer, rate_hz, NULL, error);
}

void
cli_reader_free (CliReader *reader)
{
  av_frame_free (&reader->next.frame);
  av_frame_free (&reader->model);
  swr_free (&reader->converter);
  cli_decoder_free (reader->decoder);
  g_clear_pointer (&reader->progress, cli_progress_free);
  g_array_unref (reader->converted);
  g_array_unref (reader->block);
  g_free (reader);
}

const CliAudioInfo *
cli_reader_info (const CliReader *reader)
{
  return &reader->info;
}

void
cli_reader_mix_into (CliReader *reader, StageLayout layout)
{
  reader->info.layout = layout;
  cli_channels_fold (reader->layout, layout, reader->gains);
}

void
cli_reader_follow_layout (CliReader *reader)
{
  reader->follows_layout = true;
}

static float *
append_silence (CliReader *reader, size_t frames)
{
  guint start = reader->block->len;

  g_array_set_size (reader->block, start + (guint) frames * reader->info.layout.channels);
  return &g_array_index (reader->block, float, start);
}

static inline float
tamed (float sample)
{
  if (G_LIKELY (fabsf (sample) <= STAGE_MAX_SAMPLE))
    return sample;
  return isfinite (sample) ? copysignf (STAGE_MAX_SAMPLE, sample) : 0;
}

static void
place_channels (CliReader *reader, const float *in, size_t frames)
{
  StageLayout from = reader->layout, to = reader->info.layout;
  float *out = append_silence (reader, frames);

  for (unsigned c = 0; c < from.channels; c++)
    for (unsigned d = 0, place = reader->places[c]; d < to.channels; d++) {
      float gain = stage_layout_equal (from, to) ? (float) (d == place) : reader->gains[place][d];

      for (size_t i = 0; gain != 0 && i < frames; i++)
        out[i * to.channels + d] += gain * tamed (in[i * from.channels + c]);
    }
}

/* Adds to the block. NULL gives what the resampler still holds. */
static void
convert (CliReader *reader, const AVFrame *frame)
{
  unsigned channels = reader->layout.channels;
  int count = frame ? frame->nb_samples : 0;
  int room = MAX (swr_get_out_samples (reader->converter, count), 1);
  float *samples = (float *) g_array_set_size (reader->converted, (guint) room * channels)->data;
  int made = swr_convert (reader->converter, (uint8_t **) &samples, room,
      frame ? (const uint8_t **) frame->extended_data : NULL, count);
  size_t frames = (size_t) MAX (made, 0);
  size_t dropped = MIN (frames, (size_t) MAX (-reader->gap_frames, 0));

  reader->gap_frames += (gint64) dropped;
  place_channels (reader, samples + dropped * channels, frames - dropped);
}

/* One step towards the next block, which may add nothing to it. */
static bool
advance (CliReader *reader, GError **error)
{
  CliDecoded *next = &reader->next;
  bool breaks = !next->frame || next->gap_s > 0 || !same_format (next->frame, reader->model);

  if (breaks && !reader->drained) {
    convert (reader, NULL);
    reader->drained = true;
  } else if (next->gap_s != 0) {
    reader->gap_frames += llround (next->gap_s * reader->info.rate_hz);
    next->gap_s = 0;
  } else if (reader->gap_frames > 0) {
    append_silence (reader, (size_t) MIN (reader->gap_frames, BLOCK_FRAMES));
    reader->gap_frames = MAX (reader->gap_frames - BLOCK_FRAMES, 0);
  } else {
    g_autoptr (AVFrame) frame = g_steal_pointer (&next->frame);

    if (reader->drained && !take_format (reader, frame, error))
      return false;
    convert (reader, frame);
    return cli_decoder_next (reader->decoder, next, error);
  }
  return true;
}

bool
cli_reader_next (CliReader *reader, CliBlock *block, GError **error)
{
  const CliDemuxer *demuxer = reader->demuxer;
  GArray *samples = g_array_set_size (reader->block, 0);

  *block = (CliBlock){ 0 };
  /* The resampler is drained before any change of layout, which must start a new block. */
  while (reader->drained ? reader->next.frame && samples->len == 0
                         : samples->len < BLOCK_FRAMES * reader->info.layout.channels)
    if (!advance (reader, error))
      return false;
  block->samples = (const float *) samples->data;
  block->frames = samples->len / reader->info.layout.channels;
  block->is_end = block->frames == 0;
  reader->info.damaged_packets = reader->next.damaged_packets;
  if (block->is_end)
    g_clear_pointer (&reader->progress, cli_progress_free);
  if (reader->progress)
    cli_progress_set (
        reader->progress, (double) avio_tell (demuxer->io) / (double) demuxer->file->size);
  return !block->is_end;
}
