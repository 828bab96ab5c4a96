/* Sums up the statements of a track's frames. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "gst/cli/media/stated.h"

enum {
  /* AC-3 has eight levels for the centre and five for the surrounds. */
  CLI_TALLY_MIXES = 8 * 5
};

/* Starts as zeros. The counts are of frames. */
typedef struct {
  /* The commonest dialnorm and mix levels, where any are stated; the matrix flags of over half the
   * sound; and whatever else any of it says. */
  CliStated most;

  uint64_t all, matrix, surround_ex;
  uint64_t dialnorms[1 - CLI_NEUTRAL_DIALNORM_DB];
  struct {
    float center, surround;
    uint64_t count;
  } mixes[CLI_TALLY_MIXES];
  uint64_t commonest_mix;
} CliTally;

void cli_tally_add (CliTally *tally, const CliStated *stated, size_t frames);
