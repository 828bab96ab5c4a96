/* The filter-bank engine's loops. Each takes up to a chunk, counted in blocks.
 *
 * A recursive filter does not fill vectors along time, so here each lane takes one block. For that,
 * the filters' states at the start of every block must be known first. They follow from the bank's
 * modes, one for each pole, which can leap over a block in one step. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"

enum {
  STAGE_BANK_MAX_BANDS = 6,
  STAGE_BANK_MAX_MODES = 32,
  STAGE_BANK_MAX_STATES = 37,
  STAGE_CHUNK_BLOCKS = STAGE_CHUNK_FRAMES / STAGE_BLOCK_FRAMES,
};

/* One step of the walk through the tree of Fig. 3. It parts band `low` into itself and band `high`.
 * Where those are the same it only applies the crossover's A1, so that the bands add up to an
 * all-pass (Eq. 33). */
typedef struct {
  int crossover, low, high;
} StageBankStep;

static const StageBankStep stage_bank_steps_to_4[] = { { 1, 0, 2 }, { 2, 0, 0 }, { 0, 2, 2 },
  { 0, 0, 1 }, { 2, 2, 3 } };
static const StageBankStep stage_bank_steps_to_6[] = { { 2, 0, 3 }, { 3, 0, 0 }, { 4, 0, 0 },
  { 0, 3, 3 }, { 1, 3, 3 }, { 1, 0, 2 }, { 0, 2, 2 }, { 0, 0, 1 }, { 4, 3, 5 }, { 3, 5, 5 },
  { 3, 3, 4 } };

/* Eq. 32 and Fig. 2: a crossover's poles go to its two all-passes in turn, and A1 gets the fewer.
 * Section i has the i-th pair of poles, and section order / 2 the real one. */
enum {
  STAGE_BANK_A2,
  STAGE_BANK_A1
};

/* For the real pole p, `gain` is -p. For a pair it is 1 - |p|^2, and `feedback` is |1 - p|^2: both
 * are small at low cutoffs, and so stay precise. */
typedef struct {
  float gain, feedback;
} StageBankSection;

/* What is not in use is zero. A crossover that the rate has no room for leaves its high band
 * silent. */
typedef struct {
  _Alignas(64) float input_to_mode[STAGE_BLOCK_FRAMES][STAGE_BANK_MAX_MODES];
  /* A block adds mode_change[i] * mode[i] + mode_turn[i] * mode[i ^ 1] to mode[i]. */
  float mode_change[STAGE_BANK_MAX_MODES], mode_turn[STAGE_BANK_MAX_MODES];
  /* The states are in the order of the walk, with A1 before A2. */
  float mode_to_state[STAGE_BANK_MAX_STATES][STAGE_BANK_MAX_MODES];
  StageBankSection sections[STAGE_BANK_MAX_BANDS - 1][3];
  unsigned order, tree_bands, bands, modes, states;
} StageBank;

typedef struct {
  _Alignas(64) float channels[2][STAGE_BANK_MAX_MODES];
} StageBankState;

/* The two signals of a band. */
enum {
  STAGE_BAND_SUM, /* of left and right */
  STAGE_BAND_RIGHT
};

/* The last index is the block. */
typedef struct {
  _Alignas(64) float samples[STAGE_BANK_MAX_BANDS][2][STAGE_BLOCK_FRAMES][STAGE_CHUNK_BLOCKS];
  float energies[STAGE_BLOCK_FRAMES / 2][2]
                [STAGE_CHUNK_BLOCKS]; /* left and right of each band, padded */
} StageBands;

/* As in StagePanning. */
enum {
  STAGE_GAIN_LEFT,
  STAGE_GAIN_RIGHT,
  STAGE_GAIN_CENTER,
  STAGE_GAIN_AMBIENCE,
  STAGE_GAINS
};

/* What one block leaves for the next. */
typedef struct {
  float powers[STAGE_BLOCK_FRAMES]; /* in the order of the energies */
  float gains[STAGE_GAINS][STAGE_BANK_MAX_BANDS];
} StageBandTrack;

/* Over a block, a gain moves in a line that ends at `end`, and covers `rise` on the way. */
typedef struct {
  _Alignas(64) float end[STAGE_GAINS][STAGE_BANK_MAX_BANDS][STAGE_CHUNK_BLOCKS];
  float rise[STAGE_GAINS][STAGE_BANK_MAX_BANDS][STAGE_CHUNK_BLOCKS];
} StageBandGains;

typedef struct {
  /* Stereo into bands, and each block's sum of squares. `in` has room for two whole chunks. */
  void (*split) (const StageBank *bank, StageBankState *state, const float *const *in,
      StageBands *bands, size_t blocks);
  /* Averages the energies (Eq. 18), with `weight` on the newest block, and pans each band.
   * `centers` has the use of the centre for each block of a chunk. */
  void (*steer) (StageBandTrack *track, const StageBands *bands, unsigned band_count, float weight,
      const float *centers, StageBandGains *gains, size_t blocks);
  /* Adds 4 or 6 bands up into stems. */
  void (*join) (const StageBands *bands, unsigned band_count, const StageBandGains *gains,
      float ambience_gain, float *const *stems, size_t blocks);
} StageBankKernels;

STAGE_DECLARE_KERNELS (StageBankKernels, stage_bank_kernels);
