/* All that is known of one conversion. */
#pragma once

#include "gst/cli/convert/chain.h"
#include "gst/cli/convert/meter.h"
#include "gst/cli/media/formats.h"
#include "gst/cli/media/reader.h"
#include "gst/cli/output.h"

typedef struct {
  /* From the command line; NULL or 0 for the default. */
  char *layout, *preset, *track, *codec, *format, *loudness_text, *loudness_of_text;
  char **settings;
  int bitrate_kbps;
  gboolean fill, keeps_original, force, allows_cut, verbose;

  CliLoudnessOf loudness_of; /* nothing, without --loudness */
  double loudness_lufs;

  CliFile *file;
  CliAudioInfo input; /* with the layout that it starts in */
  CliChain *chain;
  CliTarget target;
  const char *output_name;
  CliOutput *output; /* NULL for standard output */
} CliConversion;
