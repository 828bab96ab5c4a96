/* soundstage convert: any file into stereo, wider stereo, surround or sound for headphones. */
#include "gst/cli/batch/batch.h"
#include "gst/cli/convert/conversion.h"

bool
cli_convert (int argc, char **argv, GError **error)
{
  g_auto (CliOptions) options = { 0 };

  if (!cli_options_parse (&options, argc, argv, error))
    return false;
  if (options.output_dir || options.json || options.dry_run)
    return cli_batch_run (&options, error);
  return cli_conversion_run (&options,
      &(CliTask){ options.operands[0], options.operands[1], .format = options.format }, 1, error);
}
