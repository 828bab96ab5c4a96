/* One run through a conversion's input: reads, processes, encodes and copies, and reads back. */
#pragma once

#include "gst/cli/convert/conversion.h"

/* Meters of true peaks differ by this much. */
#define CLI_PEAK_MARGIN_DB 0.2
/* Room for what a codec usually adds to a limited peak. */
#define CLI_LOSSY_ROOM_DB 1.3
#define CLI_LOWEST_CEILING_DB (-12.0)

typedef struct {
  unsigned number; /* from 1; only the first warns of losses */
  int fd;
  bool is_pipe;
  /* With --loudness, the gain comes first and the limiter is the command's own. Without it, the
   * ceiling is the chain's, and the gain comes last. */
  double ceiling_db, gain_db;

  /* Results. */
  double made_peak_db; /* of the samples that the chain gave */
  bool clipped;        /* in a lossless codec's integers */
  CliReading written;  /* minus infinity where it was not read back */
} CliPass;

/* The first, into the conversion's output, with room under `peak_db`. */
CliPass cli_pass_first (const CliConversion *conversion, double peak_db);
bool cli_pass_run (const CliConversion *conversion, CliPass *pass, GError **error);

/* Measures what the chain gives, and writes nothing. */
bool cli_pass_measure (const CliConversion *conversion, CliReading *reading, GError **error);
