/* libebur128, set up for a layout. */
#pragma once

#include <ebur128.h>

#include "dsp/speakers.h"

/* A channel's weight in the sum: 0, 1 or 1.41; or 2, for mono that plays on two speakers. */
typedef double CliWeightFunc (StageLayout layout, uint64_t speaker);

/* `modes` are libebur128's. A histogram in place of a list of blocks keeps the memory fixed. */
ebur128_state *cli_ebur_new (StageLayout layout, unsigned rate_hz, CliWeightFunc *weigh, int modes);

/* Over all channels, in dBTP. */
double cli_ebur_true_peak_db (ebur128_state *meter);
