/* Carries out a conversion: reads, processes, encodes and copies, and again if it came out hot. */
#pragma once

#include "gst/cli/convert/chain.h"
#include "gst/cli/media/formats.h"
#include "gst/cli/media/reader.h"
#include "gst/cli/output.h"

typedef struct {
  /* From the command line; NULL or 0 for the default. */
  char *layout, *preset, *track, *codec, *format;
  char **settings;
  int bitrate_kbps;
  gboolean fill, keeps_original, force, allows_cut, verbose;

  CliFile *file;
  CliAudioInfo input; /* with the layout that it starts in */
  CliChain *chain;
  CliTarget target;
  const char *output_name;
  CliOutput *output; /* NULL for standard output */
} CliConversion;

bool cli_conversion_write (const CliConversion *conversion, GError **error);
