/* The network's own frequency axis, the same for every rate and window. Up to 1.5 kHz a cell is
 * 11.7 Hz wide, which tells single harmonics apart. Then they widen, and end near 16 kHz. */
#pragma once

#include <stddef.h>

enum {
  STAGE_VOICE_CELLS = 256,
  STAGE_VOICE_BAND_CELLS = 16,
  STAGE_VOICE_BANDS = STAGE_VOICE_CELLS / STAGE_VOICE_BAND_CELLS,
  /* Spreading may write this far past the padded bins, and pooling read as far past the used ones.
   */
  STAGE_VOICE_BIN_MARGIN = 16,
};

/* The powers that are known of a bin, and are summed over a cell. M is the mid and S the side. */
typedef enum {
  STAGE_VOICE_MID,
  STAGE_VOICE_SIDE,
  STAGE_VOICE_CROSS_RE, /* M S* */
  STAGE_VOICE_CROSS_IM,
  STAGE_VOICE_SURPRISE,    /* of M - E, where E is what a steady partial would have become */
  STAGE_VOICE_FORESEEN_RE, /* E M* */
  STAGE_VOICE_FORESEEN_IM,
  STAGE_VOICE_EARLY, /* of M in the window's first part, and in its last */
  STAGE_VOICE_LATE,
  STAGE_VOICE_POWERS,
} StageVoicePower;

typedef struct {
  float of[STAGE_VOICE_POWERS][STAGE_VOICE_CELLS];
} StageVoiceCellPowers;

typedef enum {
  STAGE_VOICE_SPEECH,
  STAGE_VOICE_SINGING,
  STAGE_VOICE_KINDS,
} StageVoiceKind;

typedef struct {
  float of[STAGE_VOICE_KINDS][STAGE_VOICE_CELLS];
  float lean; /* the speech's side over its mid: from -1 on the right to 1 on the left */
} StageVoiceCellShares;

/* The bins that reach into a cell. Their weights end in zeros, up to a multiple of 16. */
typedef struct {
  unsigned first_bin, bins;
  const float *weights;
} StageVoiceReach;

/* The bins from a cell's centre up to the next one's, and how far along the first of them lies. */
typedef struct {
  unsigned first_bin, end_bin;
  float start, step;
} StageVoiceRamp;

typedef struct {
  size_t padded_bins;
  size_t used_bins; /* those that reach into any cell, in whole vectors */
  StageVoiceReach reaches[STAGE_VOICE_CELLS];
  float *weights;
  StageVoiceRamp ramps[STAGE_VOICE_CELLS];
} StageVoiceCells;

double stage_voice_cell_hz (size_t cell); /* of its centre */

StageVoiceCells *stage_voice_cells_new (unsigned rate_hz, size_t fft_size);
void stage_voice_cells_free (StageVoiceCells *cells);

/* Adds to `sums`, from a plane of `used_bins`, and the margin, for each power. */
void stage_voice_cells_pool (
    const StageVoiceCells *cells, StageVoiceCellPowers *sums, float *const *bin_powers);

/* Interpolates a share for each cell to the padded bins. Those above the last cell get its share.
 */
void stage_voice_cells_spread (const StageVoiceCells *cells, float *bins, const float *shares);
