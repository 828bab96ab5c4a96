#include "gst/cli/media/aac-header.h"

#include "gst/cli/media/bits.h"

enum {
  ADTS_SYNC = 0xfff,
  LOAS_SYNC = 0x2b7,
  /* Values of channelConfiguration. */
  BY_PROGRAMME = 0,
  TWO_CHANNELS = 2,
};

/* Audio object types. Those after LTP have another syntax. */
enum {
  MAIN = 1,
  LTP = 4,
  SBR = 5,
  PS = 29,
};

/* Elements of a raw_data_block. */
enum {
  SINGLE_CHANNEL = 0,
  DATA = 4,
  PROGRAMME = 5,
  FILL = 6,
};

static void
align (CliBitReader *bits, size_t origin)
{
  cli_bits_skip (bits, (8 - (bits->at - origin) % 8) % 8);
}

/* A program_config_element. Returns whether it has two single channels in front, and no others. */
static bool
read_programme (CliBitReader *bits, size_t origin)
{
  cli_bits_skip (bits, 4 + 2 + 4); /* its tag, the object type and the rate */

  size_t front = cli_bits_read (bits, 4), side = cli_bits_read (bits, 4);
  size_t back = cli_bits_read (bits, 4), lfe = cli_bits_read (bits, 2);
  size_t data = cli_bits_read (bits, 3), coupling = cli_bits_read (bits, 4);
  bool has_pairs = false;

  cli_bits_skip_optional (bits, 4); /* the mixdowns: mono, stereo and matrix */
  cli_bits_skip_optional (bits, 4);
  cli_bits_skip_optional (bits, 3);
  for (size_t i = 0; i < front; i++)
    has_pairs |= cli_bits_read (bits, 5) >> 4;
  cli_bits_skip (bits, 5 * (side + back + coupling) + 4 * (lfe + data));
  align (bits, origin);
  cli_bits_skip (bits, 8 * (size_t) cli_bits_read (bits, 8)); /* a comment */
  return front == 2 && !has_pairs && side + back + lfe == 0;
}

static void
skip_rate (CliBitReader *bits)
{
  if (cli_bits_read (bits, 4) == 15)
    cli_bits_skip (bits, 24);
}

static void
read_config (CliAacConfig *config, CliBitReader *bits)
{
  size_t origin = bits->at;
  unsigned type = cli_bits_read (bits, 5);

  skip_rate (bits);

  unsigned channels = cli_bits_read (bits, 4);
  if (type == SBR || type == PS) {
    skip_rate (bits);
    type = cli_bits_read (bits, 5);
  }
  cli_bits_skip (bits, 1);           /* frameLengthFlag */
  cli_bits_skip_optional (bits, 14); /* coreCoderDelay */
  cli_bits_skip (bits, 1);           /* extensionFlag */
  config->has_two_channels = type >= MAIN && type <= LTP &&
      (channels == BY_PROGRAMME ? read_programme (bits, origin) : channels == TWO_CHANNELS);
}

void
cli_aac_read_config (CliAacConfig *config, const uint8_t *data, size_t size)
{
  read_config (config, &(CliBitReader){ data, size, 0 });
}

/* Stereo is one element for both channels, so the first one with sound tells. */
static bool
read_block (CliAacConfig *config, CliBitReader *bits)
{
  size_t origin = bits->at;

  for (;;) {
    unsigned element = cli_bits_read (bits, 3);

    if (element == PROGRAMME) {
      config->has_two_channels = read_programme (bits, origin);
    } else if (element == FILL) {
      size_t bytes = cli_bits_read (bits, 4);

      cli_bits_skip (bits, 8 * (bytes == 15 ? 14 + cli_bits_read (bits, 8) : bytes));
    } else if (element == DATA) {
      bool is_aligned = cli_bits_read (bits, 4 + 1) & 1;
      size_t bytes = cli_bits_read (bits, 8);

      bytes += bytes == 255 ? cli_bits_read (bits, 8) : 0;
      if (is_aligned)
        align (bits, origin);
      cli_bits_skip (bits, 8 * bytes);
    } else {
      return element == SINGLE_CHANNEL && config->has_two_channels && !cli_bits_ran_out (bits);
    }
  }
}

static void
read_adts (CliAacConfig *config, CliBitReader *bits)
{
  cli_bits_skip (bits, 1 + 2); /* the version and the layer */

  bool has_checksum = !cli_bits_read (bits, 1);
  cli_bits_skip (bits, 2 + 4 + 1); /* the profile, the rate and a private bit */

  unsigned channels = cli_bits_read (bits, 3);
  cli_bits_skip (bits, 4 + 13 + 11); /* copyright, the length and the buffer's fullness */

  size_t blocks = cli_bits_read (bits, 2) + 1;
  cli_bits_skip (bits, has_checksum ? 16 * blocks : 0);
  if (channels != BY_PROGRAMME)
    config->has_two_channels = channels == TWO_CHANNELS;
}

bool
cli_aac_is_dual_mono (CliAacConfig *config, const uint8_t *data, size_t size)
{
  CliBitReader bits = { data, size, 0 };

  if (cli_bits_read (&bits, 12) == ADTS_SYNC)
    read_adts (config, &bits);
  else
    bits.at = 0;
  return read_block (config, &bits);
}

/* A StreamMuxConfig as broadcasts have it: of version 0, with one stream and no other data. */
static bool
read_multiplex (CliAacConfig *config, CliBitReader *bits)
{
  if (cli_bits_read (bits, 1) != 0)
    return false;
  cli_bits_skip (bits, 1 + 6); /* allStreamsSameTimeFraming, numSubFrames */
  if (cli_bits_read (bits, 4 + 3) != 0)
    return false;
  read_config (config, bits);
  if (cli_bits_read (bits, 3) != 0) /* frameLengthType */
    return false;
  cli_bits_skip (bits, 8); /* latmBufferFullness */
  if (cli_bits_read (bits, 1) != 0)
    return false;
  cli_bits_skip_optional (bits, 8); /* crcCheckSum */
  return true;
}

bool
cli_latm_is_dual_mono (CliAacConfig *config, const uint8_t *data, size_t size)
{
  CliBitReader bits = { data, size, 0 };

  if (cli_bits_read (&bits, 11) != LOAS_SYNC)
    return false;
  cli_bits_skip (&bits, 13); /* the length */
  if (!cli_bits_read (&bits, 1) && !read_multiplex (config, &bits))
    config->has_two_channels = false;
  if (!config->has_two_channels)
    return false;
  while (cli_bits_read (&bits, 8) == 255) /* the payload's length */
    ;
  return read_block (config, &bits);
}
