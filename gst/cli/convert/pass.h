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
  int fd;          /* for a part that has no output file; -1 writes nowhere, for any part */
  bool is_pipe;
} CliPass;

/* The first, into the conversion's outputs. It sets each sound's ceiling with room under `peak_db`.
 */
CliPass cli_pass_first (CliConversion *conversion, double peak_db);
/* At each sound's level, which also takes the results. */
bool cli_pass_run (CliConversion *conversion, const CliPass *pass, GError **error);

/* Lays out each output, with the warnings and the errors of that, and writes nothing. */
bool cli_pass_rehearse (CliConversion *conversion, GError **error);
