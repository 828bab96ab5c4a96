#include "gst/cli/media/levels.h"

#include <math.h>

enum {
  /* For so long an AC-3 frame overlaps the one before, whose level may be another. */
  OVERLAP_FRAMES = 256
};

static float
dialnorm_gain (const CliSelection *selection, const CliStated *stated, int channel)
{
  int own_db =
      channel == 1 && stated->second_dialnorm_db ? stated->second_dialnorm_db : stated->dialnorm_db;

  return own_db && selection->dialnorm_db && own_db != selection->dialnorm_db
      ? powf (10, (float) (selection->dialnorm_db - own_db) / 20)
      : 1;
}

/* BS.775 and A/52 both take a lone rear centre 3 dB further down, so it is a surround like any. */
static float
mix_gain (const CliStated *stated, enum AVChannel speaker)
{
  switch (speaker) {
    case AV_CHAN_FRONT_CENTER:
      return stated->center_mix / STAGE_HALF_POWER;
    case AV_CHAN_SIDE_LEFT:
    case AV_CHAN_SIDE_RIGHT:
    case AV_CHAN_BACK_LEFT:
    case AV_CHAN_BACK_RIGHT:
    case AV_CHAN_BACK_CENTER:
    case AV_CHAN_SURROUND_DIRECT_LEFT:
    case AV_CHAN_SURROUND_DIRECT_RIGHT:
      return stated->surround_mix / STAGE_HALF_POWER;
    default:
      return 1;
  }
}

static void
scale (float *samples, int count, float from, float to)
{
  int faded = from == to ? 0 : MIN (count, OVERLAP_FRAMES);

  for (int i = 0; i < faded; i++)
    samples[i] *= from + (to - from) * (float) (i + 1) / (float) faded;
  for (int i = faded; i < count; i++)
    samples[i] *= to;
}

void
cli_levels_apply (
    CliLevels *levels, const CliSelection *selection, const CliStated *stated, AVFrame *frame)
{
  int channels = frame->ch_layout.nb_channels;

  if (!stated->dialnorm_db || frame->format != AV_SAMPLE_FMT_FLTP)
    return;
  for (int c = 0; c < channels; c++) {
    float gain = dialnorm_gain (selection, stated, c);

    if (selection->obeys_mix_levels && stated->has_mix_levels)
      gain *= mix_gain (stated, av_channel_layout_channel_from_index (&frame->ch_layout, c));

    float before = channels == levels->channels ? levels->gains[c] : gain;
    if (gain != 1 || before != 1) {
      if (av_frame_make_writable (frame) < 0)
        g_error ("out of memory");
      scale ((float *) frame->extended_data[c], frame->nb_samples, before, gain);
    }
    levels->gains[c] = gain;
  }
  levels->channels = channels;
}
