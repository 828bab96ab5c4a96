/* The stereo music that quality is measured on. */
#pragma once

#include "tests/support/audio.h"

/* For g_strfreev(): the files in the folders that an environment variable names, in order. */
char **pieces_list_files (const char *variable);

/* Gives `score` up to `seconds` of each piece, at its own level and 48 kHz. The pieces are the
 * files in the folders of SOUNDSTAGE_BENCH_MUSIC, or else those that the tests play. */
void pieces_for_each (unsigned seconds, void (*score) (const Audio *music, void *data), void *data);

typedef struct {
  double sum, least, most;
  unsigned count;
} Tally;

typedef struct {
  char text[48];
} TallyText;

void tally_add (Tally *tally, double value);
/* The mean and the range. */
TallyText tally_text (const Tally *tally, int decimals);
