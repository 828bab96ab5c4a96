#include "gst/cli/media/picks.h"

#include "gst/cli/media/channels.h"
#include "gst/cli/media/decoder.h"

/* Broadcasts switch between stereo and surround. */
static bool
may_gain_channels (const CliDemuxer *demuxer)
{
  enum AVCodecID codec = demuxer->track->codecpar->codec_id;

  return codec == AV_CODEC_ID_AC3 || codec == AV_CODEC_ID_EAC3 ||
      cli_demuxer_is (demuxer, "mpegts,mpeg,wtv,aac,loas,dts");
}

/* Reads a file apart from `demuxer`, until a frame has `enough` channels. Returns the most. */
static int
seek_channels (const CliDemuxer *demuxer, int enough)
{
  g_autoptr (CliDemuxer) scout = cli_demuxer_new (demuxer->file, NULL, NULL);
  if (!scout || (unsigned) demuxer->track->index >= scout->stream_count)
    return 0;
  scout->track = scout->format->streams[demuxer->track->index];

  g_autoptr (CliDecoder) decoder = cli_decoder_new (scout, NULL);
  CliDecoded decoded;
  int most = 0;
  while (decoder && most < enough && cli_decoder_next (decoder, &decoded, NULL) && decoded.frame) {
    most = MAX (most, decoded.frame->ch_layout.nb_channels);
    av_frame_free (&decoded.frame);
  }
  return most;
}

bool
cli_picks_check (
    const CliSelection *selection, const CliDemuxer *demuxer, int first_count, GError **error)
{
  int count = MAX (first_count, demuxer->track->codecpar->ch_layout.nb_channels), needed = 0;

  for (unsigned c = 0; c < selection->channel_count; c++)
    needed = MAX (needed, (int) selection->channels[c] + 1);
  if (needed > count && demuxer->file->size >= 0 && may_gain_channels (demuxer)) {
    int later_count = seek_channels (demuxer, needed);

    count = MAX (count, later_count);
  }
  return needed <= count ||
      cli_fail_on (error, CLI_EXIT_USAGE, demuxer->file->name,
          "has no channel %d: its track has %d channel%s", needed, count, count == 1 ? "" : "s");
}

static void
pick_named (CliPicks *picks, const unsigned *named, unsigned count)
{
  AVChannelLayout unplaced = { .order = AV_CHANNEL_ORDER_UNSPEC, .nb_channels = (int) count };

  memcpy (picks->sources, named, count * sizeof *named);
  picks->layout = cli_channels_read (&unplaced, picks->places);
}

static void
pick_speakers (CliPicks *picks, const AVChannelLayout *channels)
{
  AVChannelCustom speakers[STAGE_MAX_CHANNELS];
  AVChannelLayout rest = { .order = AV_CHANNEL_ORDER_CUSTOM, .u.map = speakers };

  picks->drops_downmix_pair = channels->nb_channels > 2 &&
      av_channel_layout_subset (channels, AV_CH_LAYOUT_STEREO_DOWNMIX) ==
          AV_CH_LAYOUT_STEREO_DOWNMIX;

  int left = av_channel_layout_index_from_channel (channels, AV_CHAN_STEREO_LEFT);
  int right = av_channel_layout_index_from_channel (channels, AV_CHAN_STEREO_RIGHT);
  for (int c = 0; c < channels->nb_channels; c++)
    if (!picks->drops_downmix_pair || (c != left && c != right)) {
      picks->sources[rest.nb_channels] = (unsigned) c;
      speakers[rest.nb_channels++] =
          (AVChannelCustom){ .id = av_channel_layout_channel_from_index (channels, (unsigned) c) };
    }
  picks->layout = cli_channels_read (picks->drops_downmix_pair ? &rest : channels, picks->places);
}

void
cli_picks_choose (CliPicks *picks, const CliSelection *selection, const AVChannelLayout *channels,
    bool is_dual_mono)
{
  unsigned count = selection->channel_count;

  *picks = (CliPicks){ .is_of_dual_mono = is_dual_mono,
    .is_rearranged = count > 0 && count != (unsigned) channels->nb_channels };
  for (unsigned c = 0; c < count; c++)
    picks->is_rearranged |= selection->channels[c] != c;
  if (count > 0)
    pick_named (picks, selection->channels, count);
  else if (is_dual_mono && selection->splits_dual_mono)
    pick_named (picks, (unsigned[]){ 0 }, 1);
  else
    pick_speakers (picks, channels);
}

CliStated
cli_picks_describe (const CliPicks *picks, CliStated stated)
{
  stated.has_downmix_pair = picks->drops_downmix_pair;
  /* These speak of speakers that the channels no longer feed. */
  if (picks->is_rearranged)
    stated.has_mix_levels = stated.is_matrix = stated.is_surround_ex = false;
  return stated;
}
