#include "gst/cli/media/resampler.h"

#include <libavutil/opt.h>
#include <libswresample/swresample.h>

#include "dsp/processor.h"
#include "gst/cli/media/bounds.h"

enum {
  TAPS = 128,
  USUAL_PHASE_BITS = 10,
  /* One frame of input can be long, and a low rate multiplies it. */
  MOST_PIECE_FRAMES = 1 << 14,
};

struct CliResampler {
  SwrContext *context;
  enum AVSampleFormat format;
  AVChannelLayout channels;
  int in_hz, out_hz;
  gint64 owed_frames; /* skipped, and neither answered with silence nor fed to the filter */
  GArray *samples;
};

static int
filter_frames (int in_hz, int out_hz)
{
  return (int) MAX (TAPS, (gint64) TAPS * in_hz / out_hz);
}

/* The filter grows as the rate falls, but is then so smooth that fewer phases do as well. */
static int
phase_bits (int in_hz, int out_hz)
{
  int bits = USUAL_PHASE_BITS;

  while (bits > 0 && sizeof (float) * filter_frames (in_hz, out_hz) << bits > CLI_MOST_FILTER_BYTES)
    bits--;
  return bits;
}

static bool
open_context (CliResampler *resampler)
{
  AVChannelLayout any = { .order = AV_CHANNEL_ORDER_UNSPEC,
    .nb_channels = resampler->channels.nb_channels };

  return swr_alloc_set_opts2 (&resampler->context, &any, AV_SAMPLE_FMT_FLT, resampler->out_hz, &any,
             resampler->format, resampler->in_hz, 0, NULL) >= 0 &&
      av_opt_set_int (resampler->context, "filter_size", TAPS, 0) >= 0 &&
      av_opt_set_int (resampler->context, "phase_shift",
          phase_bits (resampler->in_hz, resampler->out_hz), 0) >= 0 &&
      av_opt_set_sample_fmt (resampler->context, "internal_sample_fmt", AV_SAMPLE_FMT_FLTP, 0) >=
      0 &&
      swr_init (resampler->context) >= 0;
}

CliResampler *
cli_resampler_new (const AVFrame *model, unsigned rate_hz, const char *name, GError **error)
{
  g_autoptr (CliResampler) resampler = g_new (CliResampler, 1);
  int count = model->ch_layout.nb_channels;

  *resampler = (CliResampler){ .format = model->format,
    .in_hz = model->sample_rate,
    .out_hz = (int) rate_hz,
    .samples = g_array_new (FALSE, FALSE, sizeof (float)) };
  if (count >= 1 && count <= STAGE_MAX_CHANNELS && resampler->in_hz >= CLI_LOWEST_RATE_HZ &&
      resampler->in_hz <= CLI_HIGHEST_RATE_HZ &&
      av_channel_layout_copy (&resampler->channels, &model->ch_layout) >= 0 &&
      open_context (resampler))
    return g_steal_pointer (&resampler);
  cli_fail_on (error, CLI_EXIT_INPUT, name,
      "cannot be decoded: it has %d channels at %d Hz; the limits are %d channels, and %d to %d Hz",
      count, resampler->in_hz, STAGE_MAX_CHANNELS, CLI_LOWEST_RATE_HZ, CLI_HIGHEST_RATE_HZ);
  return NULL;
}

void
cli_resampler_free (CliResampler *resampler)
{
  swr_free (&resampler->context);
  av_channel_layout_uninit (&resampler->channels);
  g_array_unref (resampler->samples);
  g_free (resampler);
}

bool
cli_resampler_takes (const CliResampler *resampler, const AVFrame *frame)
{
  return frame->format == resampler->format && frame->sample_rate == resampler->in_hz &&
      av_channel_layout_compare (&frame->ch_layout, &resampler->channels) == 0;
}

static CliPiece
run (CliResampler *resampler, const uint8_t **planes, int count)
{
  unsigned channels = (unsigned) resampler->channels.nb_channels;

  if (resampler->owed_frames > 0)
    swr_inject_silence (resampler->context, (int) resampler->owed_frames);
  resampler->owed_frames = 0;

  int room = MAX (swr_get_out_samples (resampler->context, count), 1);
  float *samples = (float *) g_array_set_size (resampler->samples, (guint) room * channels)->data;
  int made = swr_convert (resampler->context, (uint8_t **) &samples, room, planes, count);

  return (CliPiece){ samples, (size_t) MAX (made, 0), channels };
}

CliPiece
cli_resampler_convert (CliResampler *resampler, const AVFrame *frame, int *used)
{
  bool is_planar = av_sample_fmt_is_planar (resampler->format);
  int channels = resampler->channels.nb_channels;
  size_t offset =
      (size_t) *used * av_get_bytes_per_sample (resampler->format) * (is_planar ? 1 : channels);
  gint64 most =
      av_rescale_rnd (MOST_PIECE_FRAMES, resampler->in_hz, resampler->out_hz, AV_ROUND_UP);
  int count = (int) MIN (frame->nb_samples - *used, most);
  const uint8_t *planes[STAGE_MAX_CHANNELS];

  for (int p = 0; p < (is_planar ? channels : 1); p++)
    planes[p] = frame->extended_data[p] + offset;
  *used += count;
  return run (resampler, planes, count);
}

/* Leaving out whole periods of the two rates keeps the filter's phase. Some input stays owed, since
 * the filter gives nothing at all for less than its length. */
CliPiece
cli_resampler_skip (CliResampler *resampler, const AVFrame *frame, int *used)
{
  gint64 common_hz = av_gcd (resampler->in_hz, resampler->out_hz),
         period = resampler->in_hz / common_hz;
  gint64 kept = resampler->in_hz == resampler->out_hz
      ? 0
      : 2 * filter_frames (resampler->in_hz, resampler->out_hz);

  resampler->owed_frames += frame->nb_samples - *used;
  *used = frame->nb_samples;

  gint64 periods = MAX (resampler->owed_frames - kept, 0) / period;
  resampler->owed_frames -= periods * period;
  return (CliPiece){ .frames = (size_t) (periods * (resampler->out_hz / common_hz)) };
}

CliPiece
cli_resampler_drain (CliResampler *resampler)
{
  return run (resampler, NULL, 0);
}
