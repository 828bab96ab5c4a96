#include "gst/cli/media/channels.h"

#include "dsp/auto/fold.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/layouts.h"

/* By the bit of a speaker. */
static const enum AVChannel positions[] = { AV_CHAN_FRONT_LEFT, AV_CHAN_FRONT_RIGHT,
  AV_CHAN_FRONT_CENTER, AV_CHAN_LOW_FREQUENCY, AV_CHAN_BACK_LEFT, AV_CHAN_BACK_RIGHT,
  AV_CHAN_FRONT_LEFT_OF_CENTER, AV_CHAN_FRONT_RIGHT_OF_CENTER, AV_CHAN_BACK_CENTER,
  AV_CHAN_LOW_FREQUENCY_2, AV_CHAN_SIDE_LEFT, AV_CHAN_SIDE_RIGHT, AV_CHAN_TOP_FRONT_LEFT,
  AV_CHAN_TOP_FRONT_RIGHT, AV_CHAN_TOP_FRONT_CENTER, AV_CHAN_TOP_CENTER, AV_CHAN_TOP_BACK_LEFT,
  AV_CHAN_TOP_BACK_RIGHT, AV_CHAN_TOP_SIDE_LEFT, AV_CHAN_TOP_SIDE_RIGHT, AV_CHAN_TOP_BACK_CENTER,
  AV_CHAN_BOTTOM_FRONT_CENTER, AV_CHAN_BOTTOM_FRONT_LEFT, AV_CHAN_BOTTOM_FRONT_RIGHT,
  AV_CHAN_WIDE_LEFT, AV_CHAN_WIDE_RIGHT, AV_CHAN_SURROUND_DIRECT_LEFT,
  AV_CHAN_SURROUND_DIRECT_RIGHT };

static uint64_t
speaker_of (const AVChannelLayout *channels, unsigned channel)
{
  enum AVChannel position = av_channel_layout_channel_from_index (channels, channel);

  for (size_t bit = 0; bit < G_N_ELEMENTS (positions); bit++)
    if (positions[bit] == position)
      return UINT64_C (1) << bit;
  return 0;
}

StageLayout
cli_channels_read (const AVChannelLayout *channels, unsigned *places)
{
  static const char *const usual[] = { [2] = "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1" };
  StageLayout layout = { (unsigned) channels->nb_channels, 0 };

  for (unsigned c = 0; c < layout.channels; c++)
    layout.mask |= speaker_of (channels, c);

  bool placed =
      layout.channels > 2 && stage_layout_of_mask (layout.mask).channels == layout.channels;
  for (unsigned c = 0; c < layout.channels; c++)
    places[c] = placed ? (unsigned) stage_layout_channel (layout, speaker_of (channels, c)) : c;
  if (!placed)
    layout.mask = layout.channels < G_N_ELEMENTS (usual) && usual[layout.channels]
        ? stage_layout_named (usual[layout.channels])->mask
        : 0;
  return layout;
}

AVChannelLayout
cli_channels_of (StageLayout layout)
{
  AVChannelLayout channels = { 0 };
  uint64_t mask = layout.channels == 1 ? AV_CH_LAYOUT_MONO : 0;

  for (size_t bit = 0; bit < G_N_ELEMENTS (positions); bit++)
    mask |= (layout.mask >> bit & 1) << positions[bit];
  av_channel_layout_from_mask (&channels, mask);
  return channels;
}

/* Frame n has an impulse in channel n, so what the core's fold makes of that is its gains. */
void
cli_channels_fold (StageLayout from, StageLayout to, CliGains gains)
{
  /* Without positions the first two channels are left and right, and an only one is both. */
  StageFormat format = { STAGE_MIN_RATE_HZ, from.mask ? from : STAGE_STEREO, to };
  float **in = stage_planes_new (format.in.channels, STAGE_MAX_CHANNELS);
  float **out = stage_planes_new (to.channels, STAGE_MAX_CHANNELS);
  StagePart fold;

  for (unsigned c = 0; c < format.in.channels; c++)
    in[c][from.channels == 1 ? 0 : c] = 1;
  stage_part_init (&fold, &stage_fold_algorithm, format, &(StageFoldSettings){ 0 }, NULL);
  stage_part_reset (&fold);
  stage_part_process (&fold, (const float *const *) in, out, STAGE_MAX_CHANNELS);
  for (unsigned c = 0; c < from.channels; c++)
    for (unsigned d = 0; d < to.channels; d++)
      gains[c][d] = out[d][c];
  stage_part_clear (&fold);
  stage_free (in);
  stage_free (out);
}
