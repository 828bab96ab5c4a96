#include "gst/cli/syntax/aac-header.h"

enum {
  LOAS_SYNC = 0x2b7,
  EXPLICIT_RATE = 15,
  /* Values of channelConfiguration. */
  BY_PROGRAMME = 0,
  TWO_CHANNELS = 2,
  LAST_ADTS_CONFIGURATION = 7,
  /* Audio object types. Those after LTP have another syntax. */
  MAIN = 1,
  LTP = 4,
  PS = 29,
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

static unsigned
read_rate (CliBitReader *bits)
{
  unsigned index = cli_bits_read (bits, 4);

  cli_bits_skip (bits, index == EXPLICIT_RATE ? 24 : 0);
  return index;
}

static CliAacConfig
read_config (CliBitReader *bits)
{
  size_t origin = bits->at;
  CliAacConfig config = { .object_type = cli_bits_read (bits, 5) };

  config.rate_index = read_rate (bits);
  config.channel_configuration = cli_bits_read (bits, 4);
  if (config.object_type == CLI_AAC_OBJECT_SBR || config.object_type == PS) {
    read_rate (bits);
    config.object_type = cli_bits_read (bits, 5);
  }

  bool is_short = cli_bits_read (bits, 1), has_core = cli_bits_read (bits, 1);
  cli_bits_skip (bits, has_core ? 14 : 0); /* its delay */
  config.has_options = cli_bits_read (bits, 1) || is_short || has_core;
  config.has_two_channels = config.object_type >= MAIN && config.object_type <= LTP &&
      (config.channel_configuration == BY_PROGRAMME ? read_programme (bits, origin)
                                                    : config.channel_configuration == TWO_CHANNELS);
  return cli_bits_ran_out (bits) ? (CliAacConfig){ 0 } : config;
}

CliAacConfig
cli_aac_read_config (const guint8 *bytes, int size)
{
  return read_config (&(CliBitReader){ bytes, (size_t) size, 0 });
}

bool
cli_aac_fits_adts (CliAacConfig config)
{
  return !config.has_options && config.rate_index != EXPLICIT_RATE && config.object_type >= MAIN &&
      config.object_type <= LTP && config.channel_configuration != BY_PROGRAMME &&
      config.channel_configuration <= LAST_ADTS_CONFIGURATION;
}

bool
cli_adts_read (CliBitReader *bits, CliAacConfig *config)
{
  if (cli_bits_read (bits, 12) != CLI_ADTS_SYNC) {
    bits->at -= 12;
    return false;
  }
  cli_bits_skip (bits, 1 + 2); /* the version and the layer */

  bool has_checksum = !cli_bits_read (bits, 1);
  config->object_type = cli_bits_read (bits, 2) + 1;
  config->rate_index = cli_bits_read (bits, 4);
  cli_bits_skip (bits, 1); /* a private bit */
  config->channel_configuration = cli_bits_read (bits, 3);
  cli_bits_skip (bits, 4 + 13 + 11); /* copyright, the length and the buffer's fullness */

  size_t blocks = cli_bits_read (bits, 2) + 1;
  cli_bits_skip (bits, has_checksum ? 16 * blocks : 0);
  if (config->channel_configuration != BY_PROGRAMME)
    config->has_two_channels = config->channel_configuration == TWO_CHANNELS;
  return true;
}

static guint32
read_latm_value (CliBitReader *bits)
{
  return cli_bits_read (bits, 8 * (cli_bits_read (bits, 2) + 1));
}

/* A StreamMuxConfig. */
static bool
read_multiplex (CliBitReader *bits, CliAacConfig *config)
{
  bool has_lengths = cli_bits_read (bits, 1);

  if (has_lengths && cli_bits_read (bits, 1))
    return false;
  if (has_lengths)
    read_latm_value (bits); /* how full the buffer is */
  cli_bits_skip (bits, 1);  /* whether the layers share their times */
  if (cli_bits_read (bits, 6 + 4 + 3) != 0)
    return false;

  size_t config_bits = has_lengths ? read_latm_value (bits) : 0, start = bits->at;
  *config = read_config (bits);
  bits->at = MAX (bits->at, start + config_bits);
  if (cli_bits_read (bits, 3) != 0) /* packets of a fixed length */
    return false;
  cli_bits_skip (bits, 8); /* how full the buffer is */

  bool has_other_data = cli_bits_read (bits, 1);
  if (has_other_data && has_lengths)
    read_latm_value (bits);
  for (bool goes_on = has_other_data && !has_lengths; goes_on; cli_bits_skip (bits, 8))
    goes_on = cli_bits_read (bits, 1);
  cli_bits_skip_optional (bits, 8); /* a checksum */
  return true;
}

bool
cli_loas_read (CliBitReader *bits, CliAacConfig *config, size_t *payload_bytes)
{
  if (cli_bits_read (bits, 11) != LOAS_SYNC)
    return false;
  cli_bits_skip (bits, 13); /* the frame's length */
  if (!cli_bits_read (bits, 1) && !read_multiplex (bits, config)) {
    *config = (CliAacConfig){ 0 };
    return false;
  }
  *payload_bytes = 0;
  for (guint32 part = G_MAXUINT8; part == G_MAXUINT8; *payload_bytes += part)
    part = cli_bits_read (bits, 8);
  return bits->at + 8 * *payload_bytes <= 8 * bits->size;
}

/* Stereo is one element for both channels, so the first one with sound tells. */
bool
cli_aac_is_dual_mono (CliBitReader *bits, CliAacConfig *config)
{
  size_t origin = bits->at;

  for (;;) {
    unsigned element = cli_bits_read (bits, CLI_AAC_ID_BITS);

    if (element == CLI_AAC_ID_PROGRAM) {
      config->has_two_channels = read_programme (bits, origin);
    } else if (element == CLI_AAC_ID_FILL) {
      size_t bytes = cli_bits_read (bits, 4);

      cli_bits_skip (bits, 8 * (bytes == 15 ? 14 + cli_bits_read (bits, 8) : bytes));
    } else if (element == CLI_AAC_ID_DATA) {
      bool is_aligned = cli_bits_read (bits, 4 + 1) & 1;
      size_t bytes = cli_bits_read (bits, 8);

      bytes += bytes == 255 ? cli_bits_read (bits, 8) : 0;
      if (is_aligned)
        align (bits, origin);
      cli_bits_skip (bits, 8 * bytes);
    } else {
      return element == CLI_AAC_ID_SINGLE && config->has_two_channels && !cli_bits_ran_out (bits);
    }
  }
}
