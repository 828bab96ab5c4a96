/* soundstage encode IN OUT */
#include "dsp/processor.h"
#include "dsp/ps/encoder.h"
#include "dsp/ps/parameter-file.h"
#include "gst/cli/media/reader.h"
#include "gst/cli/output.h"

static void
append_tokens (void *all_tokens, const StagePsMono *mono, const StagePsParameters *image)
{
  uint8_t tokens[STAGE_PS_BANDS];

  stage_ps_quantise (image, tokens);
  g_array_append_val (all_tokens, tokens);
}

static bool
check_format (const char *path, const CliAudioInfo *info, GError **error)
{
  if (info->layout.channels != 2)
    return cli_fail_on (error, CLI_EXIT_INPUT, path, "is not stereo: it has %u channel%s",
        info->layout.channels, info->layout.channels == 1 ? "" : "s");
  if (info->rate_hz != info->own_rate_hz)
    return cli_fail_on (error, CLI_EXIT_INPUT, path, "its rate of %u Hz is outside %d to %d Hz",
        info->own_rate_hz, STAGE_MIN_RATE_HZ, STAGE_MAX_RATE_HZ);
  return true;
}

static bool
encode_all (CliReader *reader, GArray *tokens, GError **error)
{
  unsigned rate_hz = cli_reader_info (reader)->rate_hz;
  g_autoptr (StagePsEncoder) encoder = stage_ps_encoder_new (rate_hz, append_tokens, tokens);
  CliBlock block;

  while (cli_reader_next (reader, &block, error))
    stage_ps_encoder_write (encoder, block.samples, block.frames);
  /* On to the last frame that holds any of the signal. */
  stage_ps_encoder_write (encoder, NULL, stage_ps_bands (rate_hz).size - 1);
  return block.is_end;
}

bool
cli_encode (int argc, char **argv, GError **error)
{
  gboolean force = FALSE;
  const GOptionEntry options[] = { CLI_FORCE_OPTION (&force), G_OPTION_ENTRY_NULL };

  if (!cli_parse (argc, argv, "IN OUT",
          "Writes the image of the stereo file IN as a parameter file. With it,\n"
          "'psdecode generator=file parameters=OUT' turns IN's downmix back into stereo.",
          options, error))
    return false;

  g_autoptr (CliFile) input = cli_file_open (argv[1], false, error);
  g_autoptr (CliDemuxer) demuxer = input ? cli_demuxer_new (input, NULL, error) : NULL;
  g_autoptr (CliReader) reader = demuxer ? cli_reader_new (demuxer, 0, "Encoding", error) : NULL;
  if (!reader || !check_format (argv[1], cli_reader_info (reader), error))
    return false;

  g_autoptr (CliOutput) output = cli_output_new (argv[2], argv[1], force, error);
  g_autoptr (GArray) tokens = g_array_new (FALSE, FALSE, STAGE_PS_BANDS);
  if (!output || !encode_all (reader, tokens, error))
    return false;

  g_autoptr (StageGgufWriter) file = stage_ps_parameter_file_new (
      cli_reader_info (reader)->rate_hz, (const uint8_t *) tokens->data, tokens->len);
  return cli_output_commit_gguf (output, file, error);
}
