/* convert's command line. */
#pragma once

#include "gst/cli/convert/meter.h"
#include "gst/cli/media/selection.h"

#define CLI_HEADPHONES "headphones"

/* NULL or 0 for the default. */
typedef struct {
  char *layout, *preset, *codec, *format, *output_dir;
  char **settings, **tracks;
  int bitrate_kbps, jobs;
  gboolean fill, keeps_original, force, allows_cut, verbose, json, dry_run, gapless;
  CliLoudnessOf loudness_of; /* nothing, without --loudness */
  double loudness_lufs;
  CliSelection selection;

  char **operands; /* IN and OUT, or with --output-dir the inputs */
  unsigned operand_count;
} CliOptions;

/* Refuses what can be told to be wrong without GStreamer and without a file. */
bool cli_options_parse (CliOptions *options, int argc, char **argv, GError **error);
void cli_options_clear (CliOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (CliOptions, cli_options_clear)

static inline bool
cli_options_want_excerpt (const CliOptions *options)
{
  return options->selection.start_s > 0 || options->selection.duration_s > 0;
}
