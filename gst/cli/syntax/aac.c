#include "gst/cli/syntax/aac.h"

#include "gst/cli/media/packet.h"

enum {
  CONFIGURATION_6_1 = 11,
  CONFIGURATION_7_1 = 12,
  SYNC_EXTENSION = 0x2b7,
};

/* By channel configuration: the elements in front, at the sides and behind, each of 1 or 2
 * channels, and the count of LFEs. */
static const struct {
  const char *places[3];
  unsigned lfes;
} programs[] = {
  [1] = { { "1", "", "" }, 0 },
  [2] = { { "2", "", "" }, 0 },
  [3] = { { "12", "", "" }, 0 },
  [4] = { { "12", "", "1" }, 0 },
  [5] = { { "12", "", "2" }, 0 },
  [6] = { { "12", "", "2" }, 1 },
  [CONFIGURATION_6_1] = { { "12", "2", "1" }, 1 },
};

bool
cli_aac_write_program (CliBitWriter *writer, const CliAacConfig *config)
{
  unsigned number = config->channel_configuration, next_tags[2] = { 0 };

  if (number >= G_N_ELEMENTS (programs) || !programs[number].places[0])
    return false;
  cli_bits_write (writer, 4, 0); /* its own tag */
  cli_bits_write (writer, 2, config->object_type - 1);
  cli_bits_write (writer, 4, config->rate_index);
  for (size_t i = 0; i < G_N_ELEMENTS (programs->places); i++)
    cli_bits_write (writer, 4, (guint32) strlen (programs[number].places[i]));
  cli_bits_write (writer, 2, programs[number].lfes);
  cli_bits_write (writer, 3 + 4 + 3, 0); /* no data, no coupling and no mixdowns */
  for (size_t i = 0; i < G_N_ELEMENTS (programs->places); i++)
    for (const char *element = programs[number].places[i]; *element; element++) {
      bool is_pair = *element == '2';

      cli_bits_write (writer, 1, is_pair);
      cli_bits_write (writer, 4, next_tags[is_pair]++);
    }
  cli_bits_write (writer, 4 * programs[number].lfes, 0);
  writer->at = 8 * (size_t) writer->bytes->len;
  cli_bits_write (writer, 8, 0); /* the length of a comment */
  return true;
}

/* The encoder calls 7.1 configuration 7, whose second pair is in front. 6.1 is spelled out, since
 * its own configuration wants the LFE last, and FFmpeg plays that one's sides from behind. */
void
cli_aac_state_channels (AVCodecParameters *codec, const AVChannelLayout *channels)
{
  g_autoptr (GByteArray) header = g_byte_array_new ();
  CliBitWriter writer = { header, 0 };
  bool is_7_1 = channels->nb_channels == 8;
  CliAacConfig config = cli_aac_read_config (codec->extradata, codec->extradata_size);

  if (channels->nb_channels < 7)
    return;
  config.channel_configuration = CONFIGURATION_6_1;
  cli_bits_write (&writer, 5, config.object_type);
  cli_bits_write (&writer, 4, config.rate_index);
  cli_bits_write (&writer, 4, is_7_1 ? CONFIGURATION_7_1 : 0);
  cli_bits_write (&writer, 3, 0);
  if (!is_7_1)
    cli_aac_write_program (&writer, &config);
  /* That there is no SBR, which a decoder would else have to allow for. */
  cli_bits_write (&writer, 11, SYNC_EXTENSION);
  cli_bits_write (&writer, 5, CLI_AAC_OBJECT_SBR);
  cli_bits_write (&writer, 1, 0);
  cli_extradata_set (codec, header->data, header->len);
  av_channel_layout_copy (&codec->ch_layout, channels);
}
